import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { Redis } from 'ioredis'
import { sql } from 'kysely'
import { openDatabase } from 'tenonkit/db'
import { createJobs, job } from 'tenonkit/jobs'
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import { z } from 'zod'
import { internalsOf } from '../../src/db/internals.js'
import { bundleScript } from '../support/bundle-script.js'
import { durableJobsSuite } from '../support/durable-jobs-suite.js'
import { eventually, openJobs } from '../support/jobs-suite.js'
import { printed, startPostgres, startRedis } from '../support/services.js'

const [redis, postgres] = await Promise.all([startRedis(), startPostgres()])
const db = await openDatabase({ url: postgres.url })
const folder = mkdtempSync(join(tmpdir(), 'tenon-jobs-'))
const onRedis = { REDIS_URL: redis.url }
afterAll(async () => {
  await db.destroy()
  await Promise.all([redis.stop(), postgres.stop()])
  rmSync(folder, { recursive: true })
})

async function connect(url: string) {
  const opened = await openDatabase({ url })
  onTestFinished(() => opened.destroy())
  return opened
}

const inOutbox = async (prefix: string) =>
  (await sql`select id from tenon_outbox where topic like ${`job:${prefix}%`}`.execute(db)).rows

/** A job that notes its payload. */
function noting() {
  const ran: number[] = []
  return { ran, note: job({ payload: z.int(), run: ({ payload }) => ran.push(payload) }) }
}

describe('on PostgreSQL', () => {
  test('instances that start at once on an empty database share its jobs', async () => {
    await sql`create database fresh`.execute(db)
    await sql`alter database fresh set default_transaction_isolation = serializable`.execute(db)
    const { ran, note } = noting()
    const instances = await Promise.all(
      [0, 1, 2].map(async (n) => {
        const own = await connect(postgres.url.replace(/postgres$/, 'fresh'))
        const jobs = openJobs({ note }, { env: {}, db: own, prefix: 'fresh:' })
        await jobs.start()
        await jobs.enqueue('note', n)
        return jobs
      }),
    )
    await eventually(() => expect(ran.toSorted()).toEqual([0, 1, 2]))
    expect(instances.flatMap(({ logger }) => logger.warn.mock.calls)).toEqual([])
  })

  durableJobsSuite({}, db)

  test('a restart and cut connections neither lose a job nor repeat one', async () => {
    const { ran, note } = noting()
    const options = { env: {}, db, prefix: 'restart:', leaseMs: 2000 }
    const slow = vi.fn(() => postgres.halt())
    const before = openJobs({ note, slow: job({ run: slow }) }, options)
    await before.start()
    await before.enqueue('note', 0, { delayMs: 300 })
    await before.enqueue('slow')
    await eventually(() => expect(slow).toHaveResolved())
    await expect(before.counts()).rejects.toMatchObject({ code: 'UNAVAILABLE' })
    await expect(before.enqueue('note', -1)).rejects.toMatchObject({ code: 'UNAVAILABLE' })
    const late = noting()
    const during = openJobs({ note: late.note }, { ...options, prefix: 'during:' })
    await during.start()
    await postgres.resume()

    await eventually(() => during.enqueue('note', 7))
    await db.transaction().execute(async () => {
      for (let n = 1; n < 50; n++) await before.enqueue('note', n)
    })
    const cut = sql`select pg_terminate_backend(pid) from pg_stat_activity
      where pid <> pg_backend_pid() and backend_type = 'client backend'`
    await cut.execute(db)
    await eventually(async () => expect(await inOutbox('restart:')).toEqual([]))
    await eventually(() => expect(late.ran).toEqual([7]))
    expect(ran.toSorted((a, b) => a - b)).toEqual(Array.from({ length: 50 }, (_, n) => n))
    expect(slow).toHaveBeenCalledOnce()
  })

  test('jobs can be closed during an outage', async () => {
    const jobs = openJobs({ note: noting().note }, { env: {}, db })
    await jobs.start()
    await postgres.halt()
    await expect(jobs.close({ timeoutMs: 1000 })).resolves.toBeUndefined()
    await postgres.resume()
  })

  test("an application in a schema of its own gets its own queue, whatever the URL's options", async () => {
    await sql`create schema shop`.execute(db)
    const shop = await connect(`${postgres.url}?options=-c%20search_path%3Dshop`)
    const { ran, note } = noting()
    const outside = openJobs({ note }, { env: {}, db, prefix: 'same:' })
    await outside.enqueue('note', 1)
    const jobs = openJobs({ note }, { env: {}, db: shop, prefix: 'same:' })
    await jobs.start()
    await jobs.enqueue('note', 2)
    await eventually(() => expect(ran).toEqual([2]))
    expect(await outside.counts()).toMatchObject({ waiting: 1 })
  })

  test('a role needs no right to change a schema that is there, and is told if it is not', async () => {
    await sql`create role app login; grant usage on schema tenon_jobs to app;
      grant all on all tables in schema tenon_jobs, public to app;
      grant all on all sequences in schema tenon_jobs to app`.execute(db)
    await sql`create database bare`.execute(db)
    const url = postgres.url.replace('tenon@', 'app@')
    const { ran, note } = noting()
    const jobs = openJobs({ note }, { env: {}, db: await connect(url) })
    await jobs.start()
    await jobs.enqueue('note', 1)
    await eventually(() => expect(ran).toEqual([1]))
    const bare = await connect(url.replace(/postgres$/, 'bare'))
    await expect(openJobs({ note }, { env: {}, db: bare }).start()).rejects.toThrow(
      'Grant this role CREATE',
    )
  })
})

describe('on Redis, with a database', () => {
  durableJobsSuite(onRedis, db)

  test('a job that is enqueued while Redis is down runs once it is back', async () => {
    const { ran, note } = noting()
    const jobs = openJobs({ note }, { env: onRedis, db })
    await jobs.start()
    await redis.halt()
    await jobs.enqueue('note', 1)
    await db.transaction().execute(() => jobs.enqueue('note', 2))
    await redis.resume()
    await eventually(() => expect(ran.toSorted()).toEqual([1, 2]))
  })

  test('a Redis that loses its data loses no job, and a running one is not repeated', async () => {
    const admin = new Redis(redis.url)
    onTestFinished(() => admin.disconnect())
    const { ran, note } = noting()
    let finish = () => {}
    const long = vi.fn(
      () =>
        new Promise<void>((resolve) => {
          finish = resolve
        }),
    )
    const defined = { note, long: job({ run: long }) }
    const options = { env: onRedis, db, prefix: 'lost:', concurrency: 1 }
    const jobs = openJobs(defined, options)
    await jobs.start()
    await jobs.enqueue('long')
    await eventually(() => expect(long).toHaveBeenCalled())
    await jobs.enqueue('note', 1)
    await jobs.enqueue('note', 2, { delayMs: 3_600_000 })
    await internalsOf('the test', db).outbox().settled()
    await admin.flushall()

    await openJobs(defined, options).start()
    await eventually(async () => expect(await jobs.counts()).toMatchObject({ delayed: 1 }))
    await eventually(() => expect(ran).toEqual([1]))
    finish()
    await eventually(async () => expect(await inOutbox('lost:')).toHaveLength(1))
    expect(long).toHaveBeenCalledOnce()
  })

  test('a worker without the database leaves its jobs alone, and says why', async () => {
    const { ran, note } = noting()
    await openJobs({ note }, { env: onRedis, db, prefix: 'mixed:' }).enqueue('note', 1)
    const { logger, start } = openJobs({ note }, { env: onRedis, prefix: 'mixed:' })
    await start()
    await eventually(() => expect(logger.warn.mock.calls[0][1]).toContain('the db'))
    expect(ran).toEqual([])
  })
})

const script = bundleScript(
  fileURLToPath(new URL('cluster/job-worker.ts', import.meta.url)),
  'job-worker',
)

const DEATHS = [
  { name: 'SQLite', url: `file:${join(folder, 'app.db')}`, env: {} },
  { name: 'PostgreSQL', url: postgres.url, env: {} },
  { name: 'Redis', url: postgres.url, env: onRedis },
].flatMap((backend) => ['after the commit', 'in the job'].map((DIES) => ({ ...backend, DIES })))

// At the same time, since each waits for a lease to run out.
test.concurrent.for(DEATHS)(
  'a process on $name is killed $DIES, and another runs the job',
  async ({ name, url, env, DIES }, { expect, onTestFinished }) => {
    const [PREFIX, JOURNAL] = [`${name} ${DIES}:`, join(folder, crypto.randomUUID())]
    const child = spawn(process.execPath, [script], {
      env: { ...env, DATABASE_URL: url, DIES, JOURNAL, PREFIX },
    })
    onTestFinished(() => void child.kill('SIGKILL'))
    const [[id], [, signal]] = await Promise.all([
      printed(child, /[\da-f-]{36}/),
      once(child, 'exit'),
    ])
    expect(signal).toBe('SIGKILL')

    const [run, logger] = [vi.fn(), { error: vi.fn(), warn: vi.fn() }]
    const own = await openDatabase({ url })
    onTestFinished(() => own.destroy())
    const options = { env, db: own, prefix: PREFIX, leaseMs: 1000, logger }
    await createJobs({ note: job({ run }) }, options).start()
    await eventually(() => expect(run.mock.calls).toMatchObject([[{ id, attempt: 1 }]]))
    if (DIES !== 'in the job') return
    expect(readFileSync(JOURNAL, 'utf8')).toBe(`${id}\n`)
    expect(logger.warn).toHaveBeenCalledWith({ id }, expect.stringContaining('lost its lease'))
  },
)
