import { binary, multipart, TenonError } from 'tenonkit'
import { createClient, retry } from 'tenonkit/client'
import { memoryStore } from 'tenonkit/stores'
import { afterEach, expect, test, vi } from 'vitest'
import { z } from 'zod'
import { hold, inTurn, policyServer } from '../../../tests/support/policy-server.js'

const idempotent = { idempotent: true }
const keyed = (more = {}) => ({
  headers: { 'idempotency-key': 'k1' },
  body: '{"a":1,"b":2}',
  ...more,
})
const bodyOf = (response: Response) => response.json()

afterEach(() => void vi.useRealTimers())

test('replays the status, headers and body, but no cookie', async () => {
  const { post, handlers } = policyServer(idempotent)
  const headers = { location: '/things/7', 'set-cookie': ['a=1'] }
  handlers.post.mockReturnValueOnce({ status: 400, body: 'first', headers })
  const [first, second] = [await post(keyed()), await post(keyed({ body: '{ "b": 2, "a": 1 }' }))]
  const told = ({ headers }) =>
    ['location', 'set-cookie', 'idempotent-replayed'].map((name) => headers.get(name))
  expect(told(first)).toEqual(['/things/7', 'a=1', null])
  expect(told(second)).toEqual(['/things/7', null, 'true'])
  expect([second.status, await second.json()]).toEqual([400, 'first'])
  expect(handlers.post).toHaveBeenCalledOnce()
})

test('keeps callers apart, and runs every call that has no key', async () => {
  const { post } = policyServer(idempotent)
  const callers = [{ user: 'ann' }, { user: 'bob' }, {}, { address: '192.0.2.2' }].map(keyed)
  expect(await inTurn(post, [...callers, ...callers, {}, {}], bodyOf)).toEqual([
    1, 2, 3, 4, 1, 2, 3, 4, 5, 6,
  ])
})

test('refuses the key with another body, path or query', async () => {
  const { post } = policyServer(idempotent)
  const calls = [{}, { body: '{"a":1}' }, { path: '/things/2' }, { path: '/things/1?x' }].map(keyed)
  expect(await inTurn(post, calls)).toEqual([200, 422, 422, 422])
})

test('does not replay under one mount path what was done under another', async () => {
  const { server } = policyServer(idempotent, {}, { body: undefined })
  const under = (basePath) => {
    const init = { method: 'POST', headers: keyed().headers }
    return server.respond(new Request(`http://localhost${basePath}/things/1`, init), { basePath })
  }
  expect(await inTurn(under, ['/acme', '/acme', '/other'])).toEqual([200, 200, 422])
})

test('tells apart long numbers that differ in their last digit', async () => {
  for (const body of ['{"id":900719925474099_}', '900719925474099_']) {
    const calls = ['2', '3'].map((digit) => keyed({ body: body.replace('_', digit) }))
    expect(await inTurn(policyServer(idempotent).post, calls)).toEqual([200, 422])
  }
})

test('compares what was sent, not what a default filled in', async () => {
  const body = z.object({ id: z.string().default(() => crypto.randomUUID()) })
  const { post } = policyServer(idempotent, {}, { body })
  expect(await inTurn(post, [keyed(), keyed()], bodyOf)).toEqual([1, 1])
})

test('compares uploads by their content, and replays bytes', async () => {
  const route = { body: multipart(z.object({ file: z.file() })), responses: { 200: binary() } }
  const { post, handlers } = policyServer(idempotent, {}, route)
  handlers.post.mockImplementationOnce(() => ({
    status: 200,
    body: new Blob([Uint8Array.of(0, 255)]),
  }))
  const upload = (text: string) => {
    const body = new FormData()
    body.set('file', new File([text], 'a.txt'))
    return post(keyed({ body }))
  }
  await upload('one')
  expect(new Uint8Array(await (await upload('one')).arrayBuffer())).toEqual(Uint8Array.of(0, 255))
  expect((await upload('two')).status).toBe(422)
})

test('answers 409 for as long as the first call runs, however long that is', async () => {
  vi.useFakeTimers()
  const { post, handlers } = policyServer(idempotent)
  const slow = hold(handlers.post)
  const first = post(keyed())
  await slow.started
  await vi.advanceTimersByTimeAsync(600_000)
  const early = await post(keyed())
  expect([early.status, early.headers.get('retry-after')]).toEqual([409, '1'])
  slow.finish('done')
  await first
  expect(await bodyOf(await post(keyed()))).toBe('done')
  expect(vi.getTimerCount()).toBe(0)
})

test('frees the key after a 500', async () => {
  const { post, handlers } = policyServer(idempotent)
  handlers.post.mockRejectedValueOnce(new Error('broken'))
  expect(await inTurn(post, [keyed(), keyed()])).toEqual([500, 200])
})

test('does not run again a call whose reply was a stream', async () => {
  const { post, handlers } = policyServer(idempotent, {}, { responses: { 200: binary() } })
  handlers.post.mockImplementation(() => ({ status: 200, body: new Blob(['x']).stream() }))
  expect(await inTurn(post, [keyed(), keyed()])).toEqual([200, 409])
})

test('stores the reply late if the store was down when the call ended', async () => {
  vi.useFakeTimers()
  const store = memoryStore()
  const { post } = policyServer(idempotent, { store })
  vi.spyOn(store, 'update').mockRejectedValueOnce(new TenonError('UNAVAILABLE', 'down'))
  expect(await inTurn(post, [keyed(), keyed()])).toEqual([200, 409])
  await vi.advanceTimersByTimeAsync(60_000)
  expect(await bodyOf(await post(keyed()))).toBe(1)
})

test('refuses a key that is empty, too long, or required and absent', async () => {
  const { post } = policyServer({ idempotent: { required: true } })
  const keys = ['', 'k'.repeat(256)].map((key) => ({ headers: { 'idempotency-key': key } }))
  expect(await inTurn(post, [...keys, {}, keyed()])).toEqual([400, 400, 400, 200])
})

test("the client's retry makes up a key, and waits for a first attempt that it lost", async () => {
  const { server, handlers } = policyServer(idempotent)
  const slow = hold(handlers.post)
  const statuses: number[] = []
  let lost: Promise<Response> | undefined
  async function fetch(url: string, init: RequestInit) {
    if (!lost) {
      lost = server.fetch(url, init)
      await slow.started
      throw new TypeError('fetch failed')
    }
    const response = await server.fetch(url, init)
    statuses.push(response.status)
    slow.finish('once')
    await lost
    return response
  }
  const plugins = [retry({ delayMs: 0 })]
  const client = createClient(server.contract, { baseUrl: 'http://localhost', fetch, plugins })
  expect((await client.post({ params: { id: '1' }, body: {} })).body).toBe('once')
  expect(statuses).toEqual([409, 200])
})
