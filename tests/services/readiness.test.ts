import { execFile } from 'node:child_process'
import { mkdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { Redis } from 'ioredis'
import { Kysely, PostgresDialect, sql } from 'kysely'
import pg from 'pg'
import { openDatabase } from 'tenonkit/db'
import { redisStore, sqlStore } from 'tenonkit/stores'
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import { bundleScript } from '../support/bundle-script.js'
import { readiness } from '../support/readiness.js'
import { startPostgres, startRedis } from '../support/services.js'
import { temporaryFolder, writeFiles } from '../support/temporary-folder.js'

const [redis, primary, postgres] = await Promise.all([startRedis(), startRedis(), startPostgres()])
afterAll(() => Promise.all([redis.stop(), primary.stop(), postgres.stop()]))

const becomes = (state: () => Promise<string>, wanted: string) =>
  vi.waitUntil(async () => (await state()) === wanted, 20_000)

async function open(url = postgres.url, options = {}) {
  const db = await openDatabase({ url, ...options })
  onTestFinished(() => db.destroy())
  return db
}

/** A database from `openDatabase`, one that is not, and a store. */
async function backends(url: string) {
  const pool = new pg.Pool({ connectionString: url }).on('error', () => {})
  const foreign = new Kysely({ dialect: new PostgresDialect({ pool }) })
  const store = await sqlStore(url)
  onTestFinished(async () => void (await Promise.all([foreign.destroy(), store.close()])))
  return [await open(url), foreign, store]
}
const states = (all) => Promise.all(all.map((one) => readiness(one).state()))
const forReading = (all) => all.map((readOnly) => ({ readOnly }))

describe('PostgreSQL', () => {
  test('is up for a role that may create nothing, and down once that may only read', async () => {
    const [owner, , store] = await backends(postgres.url)
    for (let n = 0; n < 3; n++) await store.ping()
    expect((await sql`select key from tenon_store`.execute(owner)).rows).toHaveLength(1)
    await sql`create role app login; grant all on tenon_store to app;
      revoke create on schema public from public; revoke temp on database postgres from public`.execute(
      owner,
    )
    const url = postgres.url.replace('tenon@', 'app@')
    expect(await states(await backends(url))).toEqual(['up', 'up', 'up'])

    await sql`alter role app set default_transaction_read_only = on`.execute(owner)
    const all = await backends(url)
    expect(await states(all)).toEqual(['down', 'down', 'down'])
    expect(await states(forReading(all))).toEqual(['up', 'up', 'up'])
  })

  test('is down while its pool is exhausted, and only one check waits', async () => {
    const log = vi.fn()
    const db = await open(postgres.url, { poolSize: 1, log })
    const trx = await db.startTransaction().execute()
    const { state } = readiness(db, 50)
    for (let n = 0; n < 5; n++) expect(await state()).toBe('down')
    await trx.rollback().execute()
    await sql`select 1`.execute(db)
    expect(log.mock.calls.filter(([{ query }]) => query.sql.includes('txid'))).toHaveLength(1)
    await becomes(state, 'up')
  })

  test('is down as a standby, and up once it is promoted', async () => {
    const db = await open()
    const [{ data_directory: folder }] = (await sql`show data_directory`.execute(db)).rows
    await (await backends(postgres.url))[2].ping()
    await postgres.halt()
    writeFiles(folder, { 'standby.signal': '' })
    // A standby prints another line when it is ready, so this resolves only after the promotion.
    const promoted = postgres.resume()
    const all = await backends(postgres.url)
    await becomes(async () => `${await states(forReading(all))}`, 'up,up,up')
    expect(await states(all)).toEqual(['down', 'down', 'down'])
    await sql`select pg_promote()`.execute(all[0])
    await promoted
    await becomes(async () => `${await states(all)}`, 'up,up,up')
  })
})

describe('Redis', () => {
  const set = (admin: Redis, ...settings: string[]) => admin.call('config', 'set', ...settings)
  const dump = async (admin: Redis) => join((await admin.config('GET', 'dir'))[1], 'dump.rdb')

  test.each([
    {
      cause: 'OOM',
      harm: (admin) => set(admin, 'maxmemory', '1'),
      cure: (admin) => set(admin, 'maxmemory', '0'),
    },
    {
      cause: 'MISCONF',
      async harm(admin) {
        mkdirSync(await dump(admin))
        await set(admin, 'save', '3600 1')
        await admin.bgsave()
      },
      async cure(admin) {
        await set(admin, 'save', '')
        rmSync(await dump(admin), { recursive: true })
      },
    },
    {
      cause: 'READONLY',
      harm: (admin) => admin.replicaof('127.0.0.1', new URL(primary.url).port),
      cure: (admin) => admin.replicaof('NO', 'ONE'),
    },
  ])('is down while it answers writes with $cause', async ({ cause, harm, cure }) => {
    const [store, admin] = [await redisStore(redis.url), new Redis(redis.url)]
    onTestFinished(async () => void (await Promise.all([store.close(), admin.quit()])))
    const { state, causes } = readiness(store)
    expect([await state(), await state(), await admin.dbsize()]).toEqual(['up', 'up', 1])
    await harm(admin)
    await becomes(state, 'down')
    expect(causes).toEqual([expect.stringContaining(cause)])
    await becomes(readiness({ readOnly: store }).state, 'up')
    await cure(admin)
    await becomes(state, 'up')
  })
})

test('SQLite is down once its disk takes no more', async () => {
  const script = bundleScript(fileURLToPath(new URL('fill-disk.ts', import.meta.url)), 'fill-disk')
  const limited = ['-c', 'ulimit -f 2000 && exec "$@"', 'sh', process.execPath, script]
  const { stdout } = await promisify(execFile)('sh', limited, { cwd: temporaryFolder() })
  expect(stdout).toBe('up down\n')
})
