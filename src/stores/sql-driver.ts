import { type Kysely, type QueryResult, type RawBuilder, sql } from 'kysely'
import { dialectOf } from '../db/dialect.js'
import { hasTable } from '../db/has-table.js'
import { withSchemaLock } from '../db/schema-lock.js'
import type { Driver, Swap } from './driver.js'
import { COUNTER } from './record.js'

interface Row {
  readonly record: string
  readonly ttl: number | null
}

const SWEEP_INTERVAL_MS = 60_000
const SERIALIZATION_FAILURE = '40001'

/** Each operation is a single statement, so it is atomic on both databases. */
export function sqlDriver(db: Kysely<unknown>): Driver {
  const kind = dialectOf(db)
  // Uses the database's clock, since the clocks of different machines may disagree.
  const now =
    kind === 'postgres'
      ? sql`cast(extract(epoch from statement_timestamp()) * 1000 as bigint)`
      : sql`cast(unixepoch('subsec') * 1000 as bigint)`
  const live = sql`(tenon_store.expires_at is null or tenon_store.expires_at > ${now})`
  const after = (ttlMs: number | undefined) => sql`${now} + cast(${ttlMs ?? null} as bigint)`
  const upsert = (key: string, record: string, ttlMs: number | undefined) => sql`
    insert into tenon_store (key, record, expires_at) values (${key}, ${record}, ${after(ttlMs)})
    on conflict (key) do update set`
  const replace = sql`record = excluded.record, expires_at = excluded.expires_at`

  let table: Promise<void> | undefined
  let sweptAt = 0

  async function run(query: RawBuilder<unknown>): Promise<Row | undefined> {
    table ??= createTable(db).catch((error) => {
      table = undefined
      throw error
    })
    await table
    if (Date.now() - sweptAt > SWEEP_INTERVAL_MS) {
      sweptAt = Date.now()
      // Only frees space, so a failure can wait for the next sweep.
      await sql`delete from tenon_store where expires_at <= ${now}`.execute(db).catch(() => {})
    }
    const result = await query.execute(db).catch((error) => {
      // If the default isolation level is stricter, PostgreSQL rejects a write that had to wait.
      if (error.code !== SERIALIZATION_FAILURE) throw error
      const transaction = db.transaction().setIsolationLevel('read committed')
      return transaction.execute((trx) => query.execute(trx))
    })
    return (result as QueryResult<Row>).rows[0]
  }

  function swapping(key: string, { expected, record, ttlMs }: Swap) {
    if (expected === undefined) {
      return sql`${upsert(key, record as string, ttlMs)} ${replace} where not ${live}`
    }
    const unchanged = sql`where key = ${key} and record = ${expected} and ${live}`
    if (record === undefined) return sql`delete from tenon_store ${unchanged}`
    return sql`update tenon_store
      set record = ${record}, expires_at = coalesce(${after(ttlMs)}, expires_at) ${unchanged}`
  }

  return {
    kind,
    read: async (key) =>
      (await run(sql`select record from tenon_store where key = ${key} and ${live}`))?.record,
    write: (key, record, ttlMs) => run(sql`${upsert(key, record, ttlMs)} ${replace}`),
    swap: async (key, swap) => Boolean(await run(sql`${swapping(key, swap)} returning key`)),
    take: async (key) =>
      (await run(sql`delete from tenon_store where key = ${key} and ${live} returning record`))
        ?.record,
    async increment(key, by, ttlMs) {
      const count = sql`cast(substr(tenon_store.record, ${sql.lit(COUNTER.length + 1)}) as bigint)`
      const row = await run(sql`${upsert(key, COUNTER + by, ttlMs)}
        record = case when ${live} then ${sql.lit(COUNTER)} || (${count} + ${by})
          else excluded.record end,
        expires_at = case when ${live} then tenon_store.expires_at else excluded.expires_at end
        where not ${live} or tenon_store.record like ${`${COUNTER}%`}
        returning record, expires_at - ${now} as ttl`)
      return row && { count: Number(row.record.slice(COUNTER.length)), ttlMs: row.ttl ?? undefined }
    },
    close: () => db.destroy(),
  }
}

async function createTable(db: Kysely<unknown>): Promise<void> {
  if (await hasTable(db, 'tenon_store')) return
  await withSchemaLock(db, 'store', async (trx) => {
    await sql`create table if not exists tenon_store
      (key text primary key, record text not null, expires_at bigint)`.execute(trx)
    await sql`create index if not exists tenon_store_expiry on tenon_store (expires_at)`.execute(
      trx,
    )
  })
}
