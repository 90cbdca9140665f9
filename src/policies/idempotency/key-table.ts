import { TenonError } from '../../common/error.js'
import type { OpenTransaction } from '../../db/transactions/open-transaction.js'
import type { OwnTables, RunQuery } from '../../db/transactions/own-tables.js'
import type { Attempt } from './attempt.js'
import { LEASE_MS } from './lease.js'

/** One call's claim on a key. */
export interface Claim {
  readonly key: string
  readonly fingerprint: string
  /** Tells this call's row from that of a call which has taken the key since. */
  readonly holder: string
  readonly ttlMs: number
}

interface Row {
  readonly format: number
  readonly fingerprint: string
  readonly is_over: number
  readonly reply: string | null
  readonly left_ms: number
}

const FORMAT = 1
const PRUNE_BATCH = 1000

const STATEMENTS = [
  `create table tenon_idempotency (
    key text primary key, format integer not null, fingerprint text not null, holder text not null,
    is_over integer not null, reply text, expires_at bigint not null
  )`,
  'create index tenon_idempotency_expiry on tenon_idempotency (expires_at)',
]

/** Every statement on `tenon_idempotency`. Its primary key is what keeps a call from running twice. */
export class KeyTable {
  readonly #tables: OwnTables
  readonly #run: RunQuery

  constructor(tables: OwnTables) {
    this.#tables = tables
    this.#run = tables.define('tenon_idempotency', STATEMENTS)
  }

  /**
   * Takes a key, unless another call has it. In a transaction the row counts as over from the start,
   * since nobody sees it unless that commits. Outside one it is a lease, to be renewed.
   */
  claim(claim: Claim, trx: OpenTransaction | undefined): Promise<boolean> {
    return this.#insert(claim, { isOver: Boolean(trx), reply: null }, trx)
  }

  /** Adds the reply to a claimed key. Returns false if the key has passed to another call. */
  async complete(claim: Claim, reply: string | null, trx?: OpenTransaction): Promise<boolean> {
    const { sql } = this.#tables
    const expiry = this.#tables.after(claim.ttlMs)
    const update = sql`
      update tenon_idempotency set reply = ${reply}, is_over = 1,
        expires_at = case when is_over = 1 then expires_at else ${expiry} end
      where key = ${claim.key} and holder = ${claim.holder} returning key`
    if ((await this.#run(update, trx)).length > 0) return true
    // The claim was rolled back, or its lease ran out and was pruned.
    return this.#insert(claim, { isOver: true, reply }, trx)
  }

  async renew({ key, holder }: Claim): Promise<void> {
    await this.#run(this.#tables.sql`
      update tenon_idempotency set expires_at = ${this.#tables.after(LEASE_MS)}
      where key = ${key} and holder = ${holder} and is_over = 0`)
  }

  /** Frees a leased key. One whose transaction has committed stays, whatever its caller was told. */
  async release({ key, holder }: Claim): Promise<void> {
    await this.#run(this.#tables.sql`
      delete from tenon_idempotency where key = ${key} and holder = ${holder} and is_over = 0`)
  }

  async read(
    key: string,
    trx?: OpenTransaction,
  ): Promise<(Attempt & { leftMs: number }) | undefined> {
    const { sql, now } = this.#tables
    const select = sql<Row>`
      select format, fingerprint, is_over, reply, expires_at - ${now} as left_ms
      from tenon_idempotency where key = ${key} and expires_at > ${now}`
    const [row] = await this.#run(select, trx)
    if (!row) return undefined
    if (row.format !== FORMAT) {
      const message = `An idempotency key is stored in format ${row.format}. Upgrade tenonkit.`
      throw new TenonError('UNKNOWN_FORMAT', message)
    }
    const { fingerprint, is_over, reply, left_ms: leftMs } = row
    return {
      fingerprint,
      over: is_over === 1 || undefined,
      reply: JSON.parse(reply ?? 'null') ?? undefined,
      leftMs,
    }
  }

  /** Deletes the expired keys. */
  async prune(): Promise<void> {
    const { sql, now } = this.#tables
    const batch = sql`
      delete from tenon_idempotency where expires_at <= ${now} and key in (
        select key from tenon_idempotency where expires_at <= ${now} limit ${PRUNE_BATCH})
      returning key`
    while ((await this.#run(batch)).length === PRUNE_BATCH) {
      await new Promise((resolve) => setTimeout(resolve))
    }
  }

  async #insert(
    { key, fingerprint, holder, ttlMs }: Claim,
    { isOver, reply }: { isOver: boolean; reply: string | null },
    trx: OpenTransaction | undefined,
  ): Promise<boolean> {
    const { sql, now, dialect } = this.#tables
    // Without the lock, a repeat would hold a connection until the first call's transaction ends.
    const isFree =
      dialect === 'postgres'
        ? sql`pg_try_advisory_xact_lock(hashtextextended(${key}, 0))`
        : sql`true`
    const insert = sql`
      insert into tenon_idempotency (key, format, fingerprint, holder, is_over, reply, expires_at)
      select ${key}, ${sql.lit(FORMAT)}, ${fingerprint}, ${holder}, ${sql.lit(Number(isOver))},
        ${reply}, ${this.#tables.after(isOver ? ttlMs : LEASE_MS)}
      where ${isFree}
      on conflict (key) do update set format = excluded.format, fingerprint = excluded.fingerprint,
        holder = excluded.holder, is_over = excluded.is_over, reply = excluded.reply,
        expires_at = excluded.expires_at
      where tenon_idempotency.expires_at <= ${now}
      returning key`
    return (await this.#run(insert, trx)).length > 0
  }
}
