import { afterEach, describe, expect, test, vi } from 'vitest'
import { inTurn, policyServer } from '../../tests/support/policy-server.js'
import { policies } from './index.js'
import { networkOf } from './shared/ip-address.js'

const once = { rateLimit: { limit: 1, windowMs: 60_000 } }

afterEach(() => void vi.useRealTimers())

test('says what is left, refuses past the limit, and starts again with the window', async () => {
  vi.useFakeTimers({ toFake: ['Date'] })
  const { get, handlers } = policyServer({ rateLimit: { limit: 2, windowMs: 60_000 } })
  expect(Object.fromEntries((await get()).headers)).toMatchObject({
    ratelimit: '"default";r=1;t=60',
    'ratelimit-policy': '"default";q=2;w=60',
    'ratelimit-limit': '2',
    'ratelimit-remaining': '1',
    'ratelimit-reset': '60',
  })
  await get()
  vi.advanceTimersByTime(20_500)
  const refused = await get()
  expect(await refused.json()).toMatchObject({ status: 429, code: 'RATE_LIMITED' })
  expect(refused.headers.get('retry-after')).toBe('40')
  expect(handlers.get).toHaveBeenCalledTimes(2)
  vi.advanceTimersByTime(40_000)
  expect((await get()).status).toBe(200)
})

test('admits exactly the limit of concurrent calls', async () => {
  const { get } = policyServer({ rateLimit: { limit: 10, windowMs: 60_000 } })
  const replies = await Promise.all(Array.from({ length: 50 }, () => get()))
  expect(replies.filter(({ ok }) => ok)).toHaveLength(10)
})

test('counts by user, else by address', async () => {
  const { get } = policyServer(once)
  const other = '192.0.2.2'
  const calls = [{ user: 'ann' }, { user: 'bob' }, {}, { address: other }, { user: '192.0.2.1' }]
  expect(await inTurn(get, calls)).toEqual([200, 200, 200, 200, 200])
  expect(await inTurn(get, [{ user: 'ann', address: other }, { path: '/things/2' }])).toEqual([
    429, 429,
  ])
})

test('counts by a function, and as usual where that gives nothing', async () => {
  const key = ({ header }) => header('x-team')
  const { get } = policyServer({ rateLimit: { ...once.rateLimit, key } })
  const headers = { 'x-team': 'red' }
  const calls = [
    { user: 'ann', headers },
    { user: 'bob', headers },
    { user: 'ann' },
    { user: 'bob' },
  ]
  expect(await inTurn(get, calls)).toEqual([200, 429, 200, 200])
})

test('counts invalid calls, and counts refused credentials against the address', async () => {
  const { get, post } = policyServer(once)
  expect(await inTurn(post, [{ body: '{' }, { body: '1' }])).toEqual([400, 429])
  const calls = [{ user: 'nobody' }, { user: 'nobody' }, { user: 'ann' }]
  expect(await inTurn(get, calls)).toEqual([401, 429, 200])
})

test('routes share a count only through a bucket, and one may opt out', async () => {
  const shared = { rateLimit: { ...once.rateLimit, bucket: 'things' } }
  const servers = [
    policyServer(once),
    policyServer(shared),
    policyServer(shared, {}, { rateLimit: false }),
  ]
  const statuses = servers.map(({ get, post }) => get().then(async () => (await post()).status))
  expect(await Promise.all(statuses)).toEqual([200, 429, 200])
})

describe('X-Forwarded-For', () => {
  async function addressSeen(trustedProxies: string[], address: string, forwarded: string) {
    const key = vi.fn()
    const { get } = policyServer({ rateLimit: { ...once.rateLimit, key } }, { trustedProxies })
    await get({ address, headers: { 'x-forwarded-for': forwarded } })
    return key.mock.calls[0][0].address
  }

  test.each([
    [[], '10.0.0.1', '192.0.2.9', '10.0.0.1'],
    [['10.0.0.0/8'], '11.0.0.1', '192.0.2.9', '11.0.0.1'],
    [['10.0.0.0/8'], '::ffff:10.0.0.1', '198.51.100.1, 192.0.2.9, 10.2.3.4', '192.0.2.9'],
    [['10.0.0.1'], '10.0.0.1', '192.0.2.9, nonsense', '10.0.0.1'],
    [['10.0.0.1'], '10.0.0.1', '', '10.0.0.1'],
    [['fd00::/8'], 'fd12::1', '2001:db8::1', '2001:db8::1'],
  ])('trusting %j, from %s, of "%s" is %s', async (trusted, peer, forwarded, client) => {
    expect(await addressSeen(trusted, peer, forwarded)).toBe(client)
  })

  test.each(['proxy.internal', '10.0.0.0/33', '10.0.0/8', '1234', true])(
    '%s is no proxy',
    (proxy) => {
      expect(() => policies({ trustedProxies: [proxy] })).toThrow('is no address')
    },
  )
})

test.each([
  ['192.0.2.1', '::ffff:192.0.2.1', '192.0.2.2'],
  ['192.0.2.1:5000', '::FFFF:c000:201', '::ffff:c000:202'],
  ['2001:db8::1', '[2001:DB8:0:0:ffff::2]:443', '2001:db8:0:1::1'],
])('%s and %s are one client, and %s is another', (one, same, another) => {
  expect(networkOf(same)).toBe(networkOf(one))
  expect(networkOf(another)).not.toBe(networkOf(one))
})
