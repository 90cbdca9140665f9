import type { RawBuilder } from 'kysely'
import { CHECK_WRITES } from '../db/connection/sqlite-check.js'
import type { OwnTables } from '../db/transactions/own-tables.js'
import type { Driver, Swap } from './driver.js'
import { COUNTER } from './record.js'

interface Row {
  readonly record: string
  readonly ttl: number | null
}

const SWEEP_INTERVAL_MS = 60_000

const STATEMENTS = [
  'create table tenon_store (key text primary key, record text not null, expires_at bigint)',
  'create index tenon_store_expiry on tenon_store (expires_at)',
]

/** Each operation is a single statement, so it is atomic on both databases. */
export function sqlDriver(tables: OwnTables, close: Driver['close'] = () => {}): Required<Driver> {
  const { sql, now, dialect: kind } = tables
  const runQuery = tables.define('tenon_store', STATEMENTS)
  const live = sql`(tenon_store.expires_at is null or tenon_store.expires_at > ${now})`
  const upsert = (key: string, record: string, ttlMs: number | undefined) => sql`
    insert into tenon_store (key, record, expires_at) values (${key}, ${record}, ${tables.after(ttlMs)})
    on conflict (key) do update set`
  const replace = sql`record = excluded.record, expires_at = excluded.expires_at`

  let sweptAt = 0

  async function run(query: RawBuilder<unknown>): Promise<Row | undefined> {
    if (Date.now() - sweptAt > SWEEP_INTERVAL_MS) {
      sweptAt = Date.now()
      // Only frees space, so a failure can wait for the next sweep.
      await runQuery(sql`delete from tenon_store where expires_at <= ${now}`).catch(() => {})
    }
    return (await runQuery(query as RawBuilder<Row>))[0]
  }

  function swapping(key: string, { expected, record, ttlMs }: Swap) {
    if (expected === undefined) {
      return sql`${upsert(key, record as string, ttlMs)} ${replace} where not ${live}`
    }
    const unchanged = sql`where key = ${key} and record = ${expected} and ${live}`
    if (record === undefined) return sql`delete from tenon_store ${unchanged}`
    return sql`update tenon_store
      set record = ${record}, expires_at = coalesce(${tables.after(ttlMs)}, expires_at) ${unchanged}`
  }

  const write: Driver['write'] = (key, record, ttlMs) =>
    run(sql`${upsert(key, record, ttlMs)} ${replace}`)

  return {
    kind,
    read: async (key) =>
      (await run(sql`select record from tenon_store where key = ${key} and ${live}`))?.record,
    write,
    // On SQLite a real write would wait its turn, and so a busy file would look like a broken one.
    tryWrite: kind === 'sqlite' ? () => runQuery(sql.raw(CHECK_WRITES)) : write,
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
    hasKeys: async (prefix) =>
      Boolean(
        await run(sql`select record from tenon_store
      where substr(key, 1, ${sql.lit(prefix.length)}) = ${prefix} and ${live} limit 1`),
      ),
    close,
  }
}
