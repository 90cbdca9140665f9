import { io } from 'socket.io-client'
import { refreshToken, unwrap } from 'tenonkit/client'
import { serveSocketIo } from 'tenonkit/socket-io'
import { overSocketIo } from 'tenonkit/socket-io/client'
import { describe, expect, onTestFinished, test } from 'vitest'
import { rawSocket, until } from './clients.js'
import { directory, liveApp } from './live.js'

async function start() {
  const { users, authenticate } = directory()
  const app = liveApp(authenticate)
  const { node, url } = await app.listen()
  const running = await serveSocketIo(node, app.server)
  onTestFinished(() => running.engine.close())
  return { ...app, users, url }
}

test('a revoked socket is told why, and nothing that waited is handled or answered', async () => {
  const { users, url, state } = await start()
  let release = () => {}
  state.gate = new Promise((resolve) => (release = resolve))
  const headers = { authorization: 'Bearer ada' }
  const { send, packets, closed } = await rawSocket(`${url}/live`, { headers })
  for (const n of [1, 2]) send({ event: 'pay', data: n, call: n })
  await until(() => expect(state.handled).toEqual([1]))
  users.clear()
  expect(await closed).toBe(4401)
  release()
  await new Promise((resolve) => setImmediate(resolve))
  expect(state.handled).toEqual([1])
  expect(packets).toMatchObject([
    { event: 'tenon.ready' },
    { event: 'tenon.error', status: 401, closing: true, data: { code: 'UNAUTHENTICATED' } },
  ])
})

describe.each([
  ['a WebSocket', []],
  ['Socket.IO', [overSocketIo(io)]],
])("Tenon's client over %s, whose credentials are in its hello", (_, transport) => {
  test('refreshes its token, and misses nothing in its rooms', async () => {
    const { users, url, hub, clientWith } = await start()
    let token = 'ada'
    async function refresh() {
      await hub.publish('a', 'n', 2)
      token = 'fresh'
    }
    const plugins = [refreshToken({ token: () => token, refresh }), ...transport]
    const client = clientWith({ baseUrl: url, headers: {}, plugins })
    const live = await unwrap(client.live({ reconnect: { delayMs: 5 } }))
    onTestFinished(live.close)
    const [heard, errors] = [[], []]
    live.on('n', (n) => heard.push(n))
    live.onError((error) => errors.push(error))
    await unwrap(live.join('a'))
    await hub.publish('a', 'n', 1)
    users.set('fresh', users.get('ada')).delete('ada')
    await until(() => expect([heard, errors, live.state]).toEqual([[1, 2], [], 'open']))
  })

  test.each([0, 3])('gets the 401 without a fresh token, given %i attempts', async (attempts) => {
    const { users, url, clientWith } = await start()
    const client = clientWith({ baseUrl: url, plugins: transport })
    const live = await unwrap(client.live({ reconnect: { attempts, delayMs: 5 } }))
    users.clear()
    await expect(live.closed).rejects.toMatchObject({ kind: 'response', status: 401 })
  })
})

test('a stock Socket.IO client is told why, and is refused when it reconnects', async () => {
  const { users, url } = await start()
  const client = io(`${url}/live`, { forceNew: true, reconnectionDelay: 5, auth: { token: 'ada' } })
  onTestFinished(() => client.close())
  const next = (name) => new Promise((resolve) => client.once(name, resolve))
  await next('connect')
  users.clear()
  expect(await Promise.all([next('tenon.error'), next('connect_error')])).toMatchObject([
    { status: 401 },
    { data: { status: 401 } },
  ])
})
