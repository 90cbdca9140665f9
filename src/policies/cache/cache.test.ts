import { content, defineContract, route, text } from 'tenonkit'
import { policies } from 'tenonkit/policies'
import { createServer } from 'tenonkit/server'
import { memoryStore } from 'tenonkit/stores'
import { afterEach, describe, expect, test, vi } from 'vitest'
import { z } from 'zod'
import { oneRoute } from '../../../tests/support/one-route.js'
import { hold, inTurn, policyServer } from '../../../tests/support/policy-server.js'

const bodyOf = (response: Response) => response.json()

afterEach(() => void vi.useRealTimers())

describe('ETag', () => {
  test('gives 304 while the body is the same', async () => {
    const { get, head, handlers } = policyServer({ cache: true })
    handlers.get.mockReturnValue({ status: 200, body: 'same' })
    const etag = (await get()).headers.get('etag')
    const asking = (tags) => ({ headers: { 'if-none-match': tags } })
    const conditions = [etag, `W/${etag}`, `"a,b", ${etag}`, '*', '"other"', etag.slice(0, -2)]
    expect(await inTurn(get, conditions.map(asking))).toEqual([304, 304, 304, 304, 200, 200])

    const unchanged = await head(asking(etag))
    expect([unchanged.status, unchanged.headers.get('etag')]).toEqual([304, etag])
    handlers.get.mockReturnValue({ status: 200, body: 'changed' })
    expect((await get(asking(etag))).status).toBe(200)
  })

  test('tells apart media types that have the same bytes', async () => {
    const responses = { 200: content({ 'text/plain': text(), 'text/html': text() }) }
    const reply = () => ({ status: 200, body: 'same' })
    const { server } = oneRoute({ method: 'GET', cache: true, responses }, reply, {
      plugins: [policies()],
    })
    const get = (headers) => server.fetch('http://localhost', { headers })
    const held = { 'if-none-match': (await get({ accept: 'text/plain' })).headers.get('etag') }
    const unchanged = await get({ ...held, accept: 'text/plain' })
    expect([unchanged.status, unchanged.headers.get('vary')]).toEqual([304, 'Accept'])
    expect((await get({ ...held, accept: 'text/html' })).status).toBe(200)
  })

  test("keeps the handler's own, and reaches the client as a result", async () => {
    const { server, handlers } = policyServer({ cache: true })
    handlers.get.mockReturnValue({ status: 200, body: 1, headers: { etag: 'W/"v7"' } })
    const input = { params: { id: '1' }, headers: { 'if-none-match': '"v7"' } }
    expect(await server.call(server.contract.routes.get, input)).toMatchObject({ status: 304 })
  })

  test('tells shared caches to keep out of anything personal', async () => {
    const control = (response: Response) => response.headers.get('cache-control')
    const open = policyServer({ auth: false, cache: { maxAgeMs: 5000 } })
    const calls = [{}, { headers: { cookie: 'a=1' } }]
    expect(await inTurn(open.get, calls, control)).toEqual(['max-age=5', 'private, max-age=5'])
    expect(control(await policyServer({ cache: true }).get())).toBe('private, no-cache')
  })

  test('tells the caches of clients every header that a fresh reply depends on', async () => {
    const security = { key: { type: 'apiKey', in: 'header', name: 'X-Token' } }
    const headers = z.object({ 'X-Tenant': z.string().optional() })
    const responses = { 200: z.unknown() }
    const get = route({ method: 'GET', path: '/', headers, cache: { maxAgeMs: 5000 }, responses })
    const server = createServer(defineContract({ security, auth: 'key', routes: { get } }), {
      authenticate: { key: (id) => ({ id }) },
      handlers: { get: () => ({ status: 200, body: 1 }) },
      plugins: [policies()],
    })
    const response = await server.fetch('http://localhost', { headers: { 'x-token': 'ann' } })
    const vary = response.headers.get('vary').split(', ')
    expect(vary).toEqual(expect.arrayContaining(['x-tenant', 'x-token', 'authorization', 'cookie']))
  })
})

describe('the server cache', () => {
  const cache = { ttlMs: 60_000, tags: ['things', 'thing:{id}'] }

  test('keeps a reply for its path and query, until it expires', async () => {
    vi.useFakeTimers({ toFake: ['Date'] })
    const { get } = policyServer({ cache })
    const queries = ['a=1&b=2', 'b=2&a=1', 'a=1&a=2', 'a=2&a=1', 'a=1&b=2']
    const calls = queries.map((query) => ({ path: `/things/1?${query}` }))
    expect(await inTurn(get, [...calls, { path: '/things/2' }], bodyOf)).toEqual([1, 1, 2, 3, 1, 4])
    vi.advanceTimersByTime(60_000)
    expect(await bodyOf(await get(calls[0]))).toBe(5)
  })

  test('is not shared between users, tenants, or holders of other credentials', async () => {
    const { get } = policyServer({ cache })
    const users = ['ann', 'bob', 'ann admin', 'ann acme'].map((user) => ({ user }))
    const calls = [
      ...users,
      {},
      { headers: { cookie: 'sid=1' } },
      { headers: { 'x-api-key': 'k' } },
    ]
    const each = [1, 2, 3, 4, 5, 6, 7]
    expect(await inTurn(get, [...calls, ...calls], bodyOf)).toEqual([...each, ...each])
  })

  test('is shared on request, within a role, and never past auth', async () => {
    const { get } = policyServer({ auth: 'bearer', cache: { ...cache, shared: true } })
    const users = ['ann', 'bob', 'cy admin'].map((user) => ({ user }))
    expect(await inTurn(get, users, bodyOf)).toEqual([1, 1, 2])
    expect((await get()).status).toBe(401)
  })

  test('varies by the headers that it is told of', async () => {
    const { get } = policyServer({ cache: { ...cache, vary: ['Accept-Language'] } })
    const calls = ['de', 'fr', 'de'].map((tongue) => ({ headers: { 'accept-language': tongue } }))
    expect(await inTurn(get, calls, bodyOf)).toEqual([1, 2, 1])
  })

  test.each([
    { status: 400 },
    { headers: { 'set-cookie': ['sid=1'] } },
    { headers: { 'cache-control': 'no-store' } },
    { headers: { 'cache-control': 'private' } },
    { headers: { vary: 'X-Tenant' } },
  ])('does not keep a reply with %j', async (reply) => {
    const { get, handlers } = policyServer({ cache })
    handlers.get.mockReturnValueOnce({ status: 200, body: 'unkept', ...reply })
    expect(await inTurn(get, [{}, {}], bodyOf)).toEqual(['unkept', 1])
  })

  test('keeps nowhere a reply whose cookie came from setCookie', async () => {
    const { get, handlers } = policyServer({ auth: false, cache: { ...cache, maxAgeMs: 5000 } })
    handlers.get.mockImplementationOnce(({ setCookie }) => {
      setCookie('sid=1')
      return { status: 200, body: 'for sid 1' }
    })
    expect((await get()).headers.get('cache-control')).toBe('private, max-age=5')
    expect(await bodyOf(await get())).toBe(1)
  })

  test('is invalidated by a write that succeeds, and by hand', async () => {
    const { get, post, plugin } = policyServer({ cache, invalidates: ['thing:{id}'] })
    const both = () => inTurn(get, [{}, { path: '/things/2' }], bodyOf)
    expect(await both()).toEqual([1, 2])
    await post({ body: '{' })
    expect(await both()).toEqual([1, 2])
    await post()
    expect(await both()).toEqual([3, 2])
    await plugin.invalidate('things')
    expect(await both()).toEqual([4, 5])
  })

  test('can be given a store of its own, where it evicts no count', async () => {
    const stores = { store: memoryStore({ maxEntries: 1 }), cacheStore: memoryStore() }
    const { get } = policyServer({ cache, rateLimit: { limit: 2, windowMs: 60_000 } }, stores)
    expect(await inTurn(get, [{}, {}, {}], bodyOf)).toMatchObject([1, 1, { status: 429 }])
  })

  test('does not keep a reply that a write overtook', async () => {
    const { get, post, handlers } = policyServer({ cache, invalidates: ['things'] })
    const slow = hold(handlers.get)
    const reading = get()
    await slow.started
    await post()
    slow.finish('stale')
    await reading
    expect(await bodyOf(await get())).toBe(1)
  })
})
