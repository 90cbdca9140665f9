import { once } from 'node:events'
import net from 'node:net'
import { Redis } from 'ioredis'
import { sql } from 'kysely'
import { openDatabase } from 'tenonkit/db'
import { job } from 'tenonkit/jobs'
import { openStore, redisStore, sqlStore } from 'tenonkit/stores'
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import { eventually, openJobs } from '../support/jobs-suite.js'
import { startPostgres, startRedis } from '../support/services.js'
import { storeSuite } from '../support/store-suite.js'

const [redis, postgres] = await Promise.all([startRedis(), startPostgres()])
afterAll(() => Promise.all([redis.stop(), postgres.stop()]))

const unavailable = { code: 'UNAVAILABLE' }

describe.each([
  { kind: 'redis', service: redis, env: { REDIS_URL: redis.url, DATABASE_URL: postgres.url } },
  { kind: 'postgres', service: postgres, env: { DATABASE_URL: postgres.url } },
])('$kind', ({ kind, service, env }) => {
  storeSuite(() => openStore({ env }))

  async function open(prefix?: string) {
    const store = await openStore({ env, prefix })
    onTestFinished(() => store.close())
    return store
  }

  test('is picked by the environment, and keeps prefixes apart', async () => {
    const [shop, blog] = [await open('shop:'), await open('blog:')]
    await shop.set('name', 'shop')
    expect([shop.kind, await blog.get('name')]).toEqual([kind, undefined])
  })

  test('says so during an outage, applies nothing late, and recovers', async () => {
    const before = await open()
    await before.set('outage', 1)
    await service.halt()
    const during = await open()
    for (const store of [before, during]) {
      await expect(store.increment('outage')).rejects.toMatchObject(unavailable)
      await expect(store.ping()).rejects.toMatchObject(unavailable)
    }
    await service.resume()
    for (const store of [before, during]) {
      await vi.waitFor(() => store.ping(), { timeout: 30_000 })
      expect(await store.get('outage')).toBe(1)
    }
  })
})

test('a Redis that has gone silent counts as down', async () => {
  const store = await redisStore(redis.url)
  onTestFinished(() => store.close())
  redis.signal('SIGSTOP')
  await expect(store.get('key')).rejects.toMatchObject(unavailable)
  redis.signal('SIGCONT')
  await vi.waitFor(() => store.ping(), { timeout: 30_000 })
})

test('records carry a format version, and one of another format is refused', async () => {
  const [store, raw] = [await redisStore(redis.url), new Redis(redis.url)]
  onTestFinished(async () => void (await Promise.all([store.close(), raw.quit()])))
  await store.set('versioned', { a: 1 })
  expect(await raw.get('tenon:store:versioned')).toBe('1:{"a":1}')
  await raw.set('tenon:store:versioned', '2:{"a":1}')
  await expect(store.get('versioned')).rejects.toMatchObject({ code: 'UNKNOWN_FORMAT' })
})

test('a wrong Redis password stops start-up and is not printed', async () => {
  const locked = await startRedis(['--requirepass', 'right'])
  onTestFinished(() => locked.stop())
  const error = await redisStore(locked.url.replace('//', '//:hunter2@')).catch((thrown) => thrown)
  expect(error.code).toBe('CANNOT_CONNECT')
  expect(error.message).not.toContain('hunter2')
})

test('a process that was busy does not take Redis for silent', async () => {
  const store = await redisStore(redis.url)
  onTestFinished(() => store.close())
  await store.set('busy', 1)
  redis.signal('SIGSTOP')
  const reading = store.get('busy')
  await new Promise((resolve) => setImmediate(resolve))
  redis.signal('SIGCONT')
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2200)
  expect(await reading).toBe(1)
})

/** A proxy, as a platform puts before Redis. With no port to lead to, it hangs up. */
async function proxyTo(port: () => string | undefined) {
  const proxy = net.createServer((front) => {
    if (!port()) return front.resume().end()
    const back = net.connect(Number(port()), '127.0.0.1')
    front.on('error', () => back.destroy()).pipe(back)
    back.on('error', () => front.destroy()).pipe(front)
  })
  await once(proxy.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void proxy.close())
  return `redis://127.0.0.1:${proxy.address().port}`
}

test('a store opens behind a proxy that has no Redis yet, and follows a failover', async () => {
  const old = await startRedis()
  const admin = new Redis(old.url)
  let port: string | undefined
  const store = await redisStore(await proxyTo(() => port))
  onTestFinished(() => Promise.all([store.close(), admin.quit()]).then(old.stop))
  await expect(store.ping()).rejects.toMatchObject(unavailable)

  port = new URL(old.url).port
  await vi.waitFor(() => store.increment('failover'), { timeout: 30_000 })
  port = new URL(redis.url).port
  await admin.replicaof('127.0.0.1', port)
  await vi.waitFor(() => store.increment('failover'), { timeout: 30_000 })
})

test('a role that may not change the schema can use a table that is there', async () => {
  const [owner, db] = [await sqlStore(postgres.url), await openDatabase({ url: postgres.url })]
  await owner.set('granted', 1)
  await sql`create role app login; grant all on tenon_store to app`.execute(db)
  const store = await sqlStore(postgres.url.replace('tenon@', 'app@'))
  onTestFinished(async () => void (await Promise.all([owner.close(), store.close(), db.destroy()])))
  expect(await store.get('granted')).toBe(1)
})

describe('a Redis that can lose data', () => {
  const risky = ['--appendonly', 'no', '--maxmemory-policy', 'allkeys-lru']
  const forbidding = (...commands: string[]) => [
    ...risky,
    ...['--user', 'default', 'on', 'nopass', '~*', '&*', '+@all', ...commands],
  ]
  const both = [expect.stringMatching(/noeviction.*appendonly.*warnings=off/)]

  test.each([
    ['is warned of once', risky, '', both],
    ['is asked by INFO', forbidding('-config'), '', both],
    ['is asked by CONFIG', forbidding('-info'), '', both],
    ['works in silence if it cannot be asked', forbidding('-info', '-config', '-cluster'), '', []],
    ['can be declared a cache', risky, '?warnings=off', []],
    ['is not one that keeps its keys', [], '', []],
  ])('%s', async (_, settings, query, expected) => {
    const service = await startRedis(settings)
    onTestFinished(() => service.stop())
    const printed = [vi.spyOn(console, 'warn'), vi.spyOn(console, 'log')]
    onTestFinished(() => void vi.restoreAllMocks())
    const [env, run] = [{ REDIS_URL: service.url + query }, vi.fn()]
    const jobs = openJobs({ note: job({ run }) }, { env })
    const store = await openStore({ env, logger: jobs.logger })
    onTestFinished(() => store.close())
    await jobs.start()
    await jobs.enqueue('note')
    await eventually(() => expect(run).toHaveBeenCalled())
    expect(jobs.logger.warn.mock.calls.map(([, message]) => message)).toEqual(expected)
    expect(printed.flatMap(({ mock }) => mock.calls)).toEqual([])
  })

  test('is warned of when it first answers', async () => {
    const service = await startRedis(risky)
    onTestFinished(() => service.stop())
    await service.halt()
    const logger = { error: vi.fn(), warn: vi.fn() }
    const store = await redisStore(service.url, { logger })
    onTestFinished(() => store.close())
    await service.resume()
    await eventually(() => expect(logger.warn).toHaveBeenCalledOnce())
  })
})
