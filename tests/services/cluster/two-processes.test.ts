import { Agent, request } from 'node:http'
import { afterAll, expect, test } from 'vitest'
import { eventually } from '../../support/jobs-suite.js'
import { end, startRedis } from '../../support/services.js'
import { cluster } from './cluster.js'

const redis = await startRedis()
afterAll(() => redis.stop())

async function call(url: string, init: RequestInit = { method: 'POST' }) {
  const response = await fetch(url, init)
  return { status: response.status, headers: response.headers, body: await response.json() }
}

const keyed = (key: string) => ({ method: 'POST', headers: { 'idempotency-key': key } })

async function twoInstances() {
  const instances = cluster(redis.url)
  const both = await Promise.all([instances.start(), instances.start()])
  const spread = (count: number, path: string, init?: RequestInit) =>
    Promise.all(Array.from({ length: count }, (_, index) => call(both[index % 2].url + path, init)))
  return { ...instances, both, spread }
}

test('a limit of 100 admits exactly 100 of 1,000 concurrent calls', async () => {
  const { spread, noted } = await twoInstances()
  const statuses = (await spread(1000, '/limited')).map(({ status }) => status)
  expect(statuses.filter((status) => status === 200)).toHaveLength(100)
  expect(statuses.filter((status) => status === 429)).toHaveLength(900)
  expect(noted('limited')).toHaveLength(100)
})

test('50 concurrent calls with one idempotency key run the handler once', async () => {
  const { spread, noted } = await twoInstances()
  const replies = await spread(50, '/pay', keyed('one'))
  const repeats = await spread(2, '/pay', keyed('one'))
  const [id, ...others] = noted('pay')
  expect(others).toEqual([])
  expect(
    replies.filter(({ body }) => body !== id && body.code !== 'IDEMPOTENCY_KEY_IN_USE'),
  ).toEqual([])
  expect(repeats.map(({ body }) => body)).toEqual([id, id])
})

test('a reply that one instance has cached is served and invalidated by the other', async () => {
  const [a, b] = (await twoInstances()).both
  const read = async ({ url }) => (await call(`${url}/cached`, {})).body
  const first = await read(a)
  expect(await read(b)).toBe(first)
  await call(`${b.url}/write`)
  expect(await read(a)).not.toBe(first)
})

test('a worker that is killed in the middle of jobs loses none', async () => {
  const { start, noted } = cluster(redis.url)
  const doomed = await start({ STUCK: '1' })
  const names = [...'abcdefgh']
  for (const name of names) await call(`${doomed.url}/enqueue/${name}`)
  await eventually(() => expect(noted('started')).toHaveLength(3))
  await start()
  await end(doomed.child, 'SIGKILL')
  await eventually(() => expect([...new Set(noted('finished'))].sort()).toEqual(names))
})

test('SIGTERM under load drops no accepted request', async () => {
  const { both, noted, release } = await twoInstances()
  const [leaving, staying] = both
  const answered: string[] = []
  const failures: unknown[] = []

  /** Keeps one connection busy, and goes to the other instance once this one refuses. */
  async function client(): Promise<void> {
    const agent = new Agent({ keepAlive: true, maxSockets: 1 })
    const send = (url: string) =>
      new Promise<string>((resolve, reject) => {
        const sent = request(`${url}/slow`, { method: 'POST', agent }, (response) => {
          response.toArray().then((chunks) => resolve(JSON.parse(chunks.join(''))), reject)
        })
        sent.on('error', reject).end()
      })
    try {
      for (;;) answered.push(await send(leaving.url))
    } catch (error) {
      if (error.code !== 'ECONNREFUSED') failures.push(error)
    }
    answered.push(await send(staying.url))
    agent.destroy()
  }

  const held = call(`${leaving.url}/held`)
  const clients = Promise.all(Array.from({ length: 30 }, client))
  await eventually(() => expect([answered.length > 300, noted('held').length]).toEqual([true, 1]))
  leaving.child.kill('SIGTERM')
  await clients
  release()

  expect((await held).status).toBe(200)
  expect(await leaving.exited).toBe(0)
  expect(failures).toEqual([])
  expect(answered.sort()).toEqual(noted('slow').sort())
})

test('with a delay, an instance says that it is not ready, and goes on serving', async () => {
  const { url, child } = await cluster(redis.url).start({ DELAY_MS: '600000' })
  child.kill('SIGTERM')
  await eventually(async () =>
    expect((await call(`${url}/readyz`, {})).body.status).toBe('draining'),
  )
  expect((await call(`${url}/slow`)).status).toBe(200)
})

test.each([
  { state: 'down', begin: () => redis.halt(), finish: () => redis.resume() },
  { state: 'silent', begin: () => redis.signal('SIGSTOP'), finish: () => redis.signal('SIGCONT') },
])(
  'while Redis is $state, calls get an answer, and the servers recover',
  async ({ begin, finish }) => {
    const { both, spread, noted } = await twoInstances()
    await begin()
    // No answer can have waited for Redis, which comes back only after all of them.
    const [limited, paid, queued, cached, plain, ready, alive] = await Promise.all([
      spread(2, '/limited'),
      spread(2, '/pay', keyed('during')),
      spread(2, '/enqueue/during'),
      spread(2, '/cached', {}),
      spread(2, '/slow'),
      spread(2, '/readyz', {}),
      spread(2, '/healthz', {}),
    ]).finally(finish)

    for (const { status, headers, body } of [...limited, ...paid, ...queued]) {
      expect([status, body.code, headers.get('retry-after')]).toEqual([503, 'UNAVAILABLE', '1'])
    }
    expect([...noted('limited'), ...noted('pay')]).toEqual([])
    for (const { status } of [...cached, ...plain, ...alive]) expect(status).toBe(200)
    for (const reply of ready)
      expect(reply).toMatchObject({ status: 503, body: { checks: { store: 'down' } } })

    for (const { url } of both) {
      await eventually(async () => expect((await call(`${url}/readyz`, {})).status).toBe(200))
      expect((await call(`${url}/limited`)).status).toBe(200)
    }
    await call(`${both[0].url}/enqueue/after`)
    await eventually(() => expect(noted('finished')).toContain('after'))
  },
)
