import { setImmediate as nextTurn } from 'node:timers/promises'
import { createApiKeys, createSessions, createTokens, jwt } from 'tenonkit/auth'
import { inProcess, refreshToken, unwrap } from 'tenonkit/client'
import { refuse } from 'tenonkit/server'
import { memoryStore } from 'tenonkit/stores'
import { trpc } from 'tenonkit/trpc'
import { beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest'
import { directory, liveApp } from '../sockets/live.js'
import { BEARER, COOKIE, SECRET } from '../support/auth-server.js'
import { collect } from '../support/collect.js'

const HEARTBEAT_MS = 15_000

beforeEach(() => {
  vi.useFakeTimers({
    toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'Date'],
  })
  return () => void vi.useRealTimers()
})

/** Unlike `vi.waitFor`, this does not move the clock. */
async function until(check: () => unknown) {
  while (!check()) await nextTurn()
}

/** The app, and a function that moves on by heartbeats and waits for their checks. */
function start(authenticator, options?: object) {
  const checks = { begun: 0, running: 0 }
  async function counted(credential, info) {
    checks.begun += info.isRecheck ? 1 : 0
    checks.running++
    try {
      return await authenticator(credential, info)
    } finally {
      checks.running--
    }
  }
  async function beat(count = 1) {
    for (let left = count; left > 0; left--) {
      await vi.advanceTimersByTimeAsync(HEARTBEAT_MS)
      await until(() => checks.running === 0)
      await nextTurn()
    }
  }
  return { ...liveApp(counted, { heartbeatMs: HEARTBEAT_MS, ...options }), checks, beat }
}

/** Opens a stream, and gives the function that reads its next chunk. */
async function open({ server }, path: string, headers: object = { authorization: 'Bearer ada' }) {
  const response = await server.fetch(`http://localhost${path}`, { headers })
  expect(response.status).toBe(200)
  const reader = response.body.getReader()
  onTestFinished(() => reader.cancel().catch(() => {}))
  const next = async () => {
    const { done, value } = await reader.read()
    const text = done ? undefined : new TextDecoder().decode(value)
    return text === ':\n\n' ? next() : text
  }
  await next()
  return Object.assign(next, { cancel: () => reader.cancel() })
}

const tokensOf = (options?: object) =>
  createTokens({ store: memoryStore(), secret: SECRET, issuer: 'i', audience: 'a', ...options })

const bearer = (token) => ({ authorization: `Bearer ${token}` })

async function loggedIn(options?: object) {
  const sessions = createSessions({
    scheme: COOKIE,
    store: memoryStore(),
    secret: SECRET,
    ...options,
  })
  const headers = {}
  const setCookie = (line) => Object.assign(headers, { cookie: line.split(';')[0] })
  await (await sessions.open({ header() {}, setCookie })).login({ id: 'ada' })
  return { sessions, headers }
}

const LOGINS = {
  async 'a session'() {
    const { sessions, headers } = await loggedIn()
    return [sessions.authenticate, headers, () => sessions.logoutEverywhere('ada'), COOKIE]
  },
  async 'a revoked token'() {
    const tokens = tokensOf()
    const { accessToken } = await tokens.issue({ id: 'ada' })
    return [tokens.authenticate, bearer(accessToken), () => tokens.revoke(accessToken)]
  },
  async 'an expired JWT'() {
    const { accessToken } = await tokensOf({ accessMs: 35_000 }).issue({ id: 'ada' })
    return [jwt({ secret: SECRET, issuer: 'i', audience: 'a' }), bearer(accessToken), () => {}]
  },
  async 'an API key'() {
    const keys = createApiKeys({ store: memoryStore() })
    const { id, key } = await keys.create({ id: 'ada' })
    return [keys.authenticate, bearer(key), () => keys.revoke('ada', id)]
  },
}

describe.each(['/busy', '/lines'])('%s, which is never idle', (path) => {
  test.each(Object.keys(LOGINS))('ends within a heartbeat with %s', async (name) => {
    const [authenticator, headers, revoke, scheme = BEARER] = await LOGINS[name]()
    const app = start(authenticator, { scheme })
    const next = await open(app, path, headers)
    await app.beat(2)
    expect(await next()).toMatch(/2\n+$/)
    await revoke()
    await app.beat()
    expect(await next()).toMatch(/tenon\.error.*"status":401/s)
    expect([await next(), app.state.signals[0].aborted]).toEqual([undefined, true])
  })
})

test.each([
  [401, { id: 'eve' }],
  [401, { organizationId: 'other' }],
  [401, { roles: ['admin'] }],
  [401, { permissions: [] }],
  [403, { roles: ['staff'] }],
])('it ends with %i when the user becomes %j', async (status, change) => {
  const { users, authenticate } = directory()
  const app = start(authenticate, { auth: { scheme: 'login', roles: ['admin'] } })
  const next = await open(app, '/lines')
  users.get('ada').roles.push('gained')
  await app.beat()
  expect(await next()).toBe('2\n')
  Object.assign(users.get('ada'), change)
  await app.beat()
  expect(JSON.parse(await next())['tenon.error'].status).toBe(status)
})

test('an authenticator that reads what `context` loaded sees a fresh one', async () => {
  const { users } = directory()
  const app = start((_, { ctx }) => ctx.user, { context: () => ({ user: users.get('ada') }) })
  const next = await open(app, '/lines')
  users.clear()
  await app.beat()
  expect(await next()).toContain('UNAUTHENTICATED')
})

test('an open stream does not keep its session from going idle', async () => {
  const { sessions, headers } = await loggedIn({ idleMs: 3.5 * HEARTBEAT_MS })
  const context = (info) => sessions.open(info)
  const app = start(sessions.authenticate, { scheme: COOKIE, context })
  const next = await open(app, '/lines', headers)
  for (let beats = 1; beats <= 4; beats++) {
    await vi.advanceTimersByTimeAsync(HEARTBEAT_MS)
    await until(() => app.checks.begun === beats && app.checks.running === 0)
    await nextTurn()
    expect(await next()).toContain(beats < 4 ? beats + 1 : 'UNAUTHENTICATED')
  }
})

test('with optional auth, a guest stays and a user who logs out does not', async () => {
  const { sessions, headers } = await loggedIn()
  const auth = { scheme: 'login', optional: true }
  const app = start(sessions.authenticate, { scheme: COOKIE, auth })
  const [guest, user] = [await open(app, '/lines', {}), await open(app, '/lines', headers)]
  await sessions.logoutEverywhere('ada')
  await app.beat()
  expect([await guest(), await user()]).toEqual(['2\n', expect.stringContaining('"status":401')])
})

test('nothing is checked for a given user, or once the reader has left', async () => {
  const app = start(directory().authenticate)
  await (await open(app, '/lines')).cancel()
  const client = app.clientWith(inProcess(app.server, { user: { id: 'job' } }))
  const lines = (await unwrap(client.lines()))[Symbol.asyncIterator]()
  await app.beat(2)
  expect([(await lines.next()).value, app.checks.begun]).toEqual([1, 0])
  await lines.return()
})

test.each([
  ['is down', () => Promise.reject(refuse('UNAVAILABLE'))],
  ['throws', () => Promise.reject(new Error('ECONNRESET'))],
  ['hangs', () => new Promise(() => {})],
])('while the store %s, streams go on for a time and end one by one', async (_, outage) => {
  let isDown = false
  const app = liveApp(() => (isDown ? outage() : { id: 'ada' }))
  const streams = await Promise.all(Array.from({ length: 40 }, () => open(app, '/lines')))
  const ended = () => app.state.signals.filter(({ aborted }) => aborted).length
  const endedAfter = async (beats) => {
    await vi.advanceTimersByTimeAsync(beats * HEARTBEAT_MS)
    return ended()
  }
  isDown = true
  expect(await endedAfter(2)).toBe(0)
  isDown = false
  expect(await endedAfter(20)).toBe(0)
  isDown = true
  expect([await endedAfter(4), await endedAfter(3), await endedAfter(2)]).toEqual([
    0,
    expect.toSatisfy((count) => count > 0 && count < 40),
    40,
  ])
  expect(await streams[0]()).toContain('"status":503')
})

test('a foreign stream, which has no frame for the reason, is dropped', async () => {
  const { users, authenticate } = directory()
  const app = start(authenticate)
  const next = await open(app, '/foreign')
  users.clear()
  await app.beat()
  await expect(next()).rejects.toThrow()
})

test('no more of a streamed request is handled, even if its sender has stalled', async () => {
  const { users, authenticate } = directory()
  const app = start(authenticate)
  async function* body() {
    yield 1
    await new Promise(() => {})
  }
  const uploading = app.clientWith().upload({ body: body() })
  await until(() => app.state.handled.length > 0)
  users.clear()
  await app.beat()
  expect([(await uploading).status, app.state.handled]).toEqual([401, [1]])
})

describe("Tenon's client", () => {
  async function revokedAmid(optionsOf, route = 'feed') {
    const { users, authenticate } = directory()
    const app = start(authenticate)
    const stream = await unwrap(app.clientWith(optionsOf(users))[route]())
    const reading = collect(stream)
    await app.hub.publish('a', 'n', 1)
    await app.beat()
    users.set('fresh', users.get('ada')).delete('ada')
    await app.beat()
    await app.hub.publish('a', 'n', 2)
    await app.beat()
    stream.close()
    const { items, error } = await reading
    return { heard: items.map(({ data }) => data), error }
  }

  test('resumes without loss if its headers have a fresh token', async () => {
    const headers = (users) => () => bearer([...users.keys()][0])
    expect(await revokedAmid((users) => ({ headers: headers(users) }))).toEqual({ heard: [1, 2] })
  })

  test('resumes without loss through refreshToken', async () => {
    let token = 'ada'
    const plugins = [refreshToken({ token: () => token, refresh: () => (token = 'fresh') })]
    expect(await revokedAmid(() => ({ headers: {}, plugins }))).toEqual({ heard: [1, 2] })
  })

  test('gets the 401 otherwise', async () => {
    expect(await revokedAmid(() => ({}))).toMatchObject({
      heard: [1],
      error: { kind: 'response', status: 401, body: { code: 'UNAUTHENTICATED' } },
    })
  })
})

test('a subscription through tRPC ends as unauthorized', async () => {
  const { users, authenticate } = directory()
  const app = start(authenticate, { plugins: [trpc()] })
  const response = await app.server.fetch('http://localhost/trpc/feed', { headers: bearer('ada') })
  const text = response.text()
  await app.beat()
  users.clear()
  await app.beat()
  expect(await text).toContain('UNAUTHORIZED')
})
