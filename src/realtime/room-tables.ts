import { unavailable } from '../common/error.js'
import type { OwnTables, RunQuery } from '../db/transactions/own-tables.js'
import {
  type BrokerOptions,
  type Entry,
  newLogName,
  PAGE_SIZE,
  type Page,
  type Position,
  REMEMBERED_IDS,
} from './broker.js'

/** It is also part of a room's key, so that each format has logs of its own. */
export const FORMAT = 1

/** Where PostgreSQL announces each entry. It sends only the position, so size is no concern. */
export const CHANNEL = 'tenon_rooms'

// An entry that is too old for a replay loses its `text`, but keeps its `message_id` for longer.
const STATEMENTS = [
  `create table tenon_rooms (
    log text primary key, room text not null unique, format integer not null, expires_at bigint not null
  )`,
  'create index tenon_rooms_expiry on tenon_rooms (expires_at)',
  `create table tenon_room_entries (
    log text not null references tenon_rooms (log) on delete cascade, seq bigint not null,
    message_id text, text text, primary key (log, seq), unique (log, message_id)
  )`,
]

const FOREIGN_KEY_VIOLATION = '23503'
const CONTENTION_MS = 5000
/** A log is trimmed once in this many entries. */
const TRIM_EVERY = 100
/** However small `replay` is, this many are stored, so that a burst cannot outrun a poll. */
const MIN_KEPT = 1000
/** Few, since each takes its entries with it. */
const PRUNE_BATCH = 20
const HEADS_BATCH = 500

/** Every statement on the rooms' logs. A room is named by its key. */
export class RoomTables {
  readonly #tables: OwnTables
  readonly #run: RunQuery
  readonly #settings: Required<BrokerOptions>

  constructor(tables: OwnTables, settings: Required<BrokerOptions>) {
    this.#tables = tables
    this.#run = tables.define('tenon_rooms', STATEMENTS)
    this.#settings = settings
  }

  /**
   * Returns the new entry, or `undefined` if the log has this id. An entry can take a number only
   * once the one before it has committed, so there is one order, with no hole and no lock to hold.
   */
  async append(room: string, text: string, id: string | undefined): Promise<Entry | undefined> {
    const { sql, dialect } = this.#tables
    const notify = sql`, pg_notify(${CHANNEL}, ${`${room} `} || log || ' ' || seq)`
    for (const deadline = Date.now() + CONTENTION_MS; Date.now() < deadline; ) {
      const { log } = await this.#open(room)
      const [added] = await this.#run(sql<{ seq: number }>`
        insert into tenon_room_entries (log, seq, message_id, text)
        select log, ${this.#head()} + 1, ${id ?? null}, ${text} from tenon_rooms where log = ${log}
        on conflict do nothing returning seq ${dialect === 'postgres' ? notify : sql``}`).catch(
        (error) => (error.code === FOREIGN_KEY_VIOLATION ? [] : Promise.reject(error)),
      )
      if (added) {
        // The entry is stored, so this must not fail the call. The next trim makes up for it.
        if (added.seq % TRIM_EVERY === 0) await this.#trim(log, added.seq).catch(() => {})
        return { log, seq: added.seq, text }
      }
      const known = sql`select 1 from tenon_room_entries where log = ${log} and message_id = ${id}`
      if (id !== undefined && (await this.#run(known)).length > 0) return undefined
    }
    throw unavailable('Too many instances are publishing to one room. Use redisBroker() for it.')
  }

  /** It has no entries if more than `limit` have been missed. */
  async read(room: string, after?: Position, limit = Number.POSITIVE_INFINITY): Promise<Page> {
    const head = await this.#open(room)
    const missed = after?.log === head.log ? head.seq - after.seq : 0
    if (!after || missed <= 0 || missed > limit) return { head, entries: [] }
    const entries = await this.#run(this.#tables.sql<Entry>`
      select log, seq, text from tenon_room_entries
      where log = ${head.log} and seq > ${after.seq}
        and seq <= ${after.seq + Math.min(missed, PAGE_SIZE)} and text is not null order by seq`)
    return { head, entries: entries[0]?.seq === after.seq + 1 ? entries : [] }
  }

  /** The newest position of each of these rooms that has a log. It writes nothing. */
  async heads(rooms: readonly string[]): Promise<Map<string, Position>> {
    const { sql } = this.#tables
    const heads = new Map<string, Position>()
    for (let start = 0; start < rooms.length; start += HEADS_BATCH) {
      const rows = await this.#run(sql<Position & { room: string }>`
        select room, log, ${this.#head()} as seq from tenon_rooms
        where room in (${sql.join(rooms.slice(start, start + HEADS_BATCH))})`)
      for (const row of rows) heads.set(row.room, row)
    }
    return heads
  }

  /** On SQLite, a text that changes with each new entry in any room. It costs one look-up. */
  async version(): Promise<string | undefined> {
    if (this.#tables.dialect !== 'sqlite') return undefined
    const newest = this.#tables
      .sql`select log, seq from tenon_room_entries order by rowid desc limit 1`
    return JSON.stringify(await this.#run(newest))
  }

  /** Deletes some of the logs that have expired. Returns whether there may be more. */
  async prune(): Promise<boolean> {
    const { sql, now } = this.#tables
    const isExpired = sql`expires_at <= ${now} and format = ${FORMAT}`
    const find = sql<{
      log: string
    }>`select log from tenon_rooms where ${isExpired} limit ${PRUNE_BATCH}`
    const logs = (await this.#run(find)).map(({ log }) => log)
    if (logs.length === 0) return false
    await this.#run(sql`delete from tenon_rooms where log in (${sql.join(logs)}) and ${isExpired}`)
    return logs.length === PRUNE_BATCH
  }

  /** The head of a room's log, which is created if there is none, and kept for another `ttlMs`. */
  async #open(room: string): Promise<Position> {
    const { sql, now } = this.#tables
    const { ttlMs } = this.#settings
    const [found] = await this.#run(sql<Position & { leftMs: number }>`
      select log, ${this.#head()} as seq, expires_at - ${now} as "leftMs"
      from tenon_rooms where room = ${room}`)
    if (found && found.leftMs >= ttlMs) return { log: found.log, seq: found.seq }
    if (found && found.leftMs <= 0) {
      await this.#run(sql`delete from tenon_rooms where room = ${room} and expires_at <= ${now}`)
    }
    // A tenth is added, so that most calls need no write. A log's name is unique among all rooms.
    const [head] = await this.#run(sql<Position>`
      insert into tenon_rooms (log, room, format, expires_at)
      values (${newLogName() + newLogName()}, ${room}, ${FORMAT}, ${this.#tables.after(Math.ceil(ttlMs * 1.1))})
      on conflict (room) do update set expires_at = excluded.expires_at
      returning log, ${this.#head()} as seq`)
    return head as Position
  }

  async #trim(log: string, seq: number): Promise<void> {
    const { sql } = this.#tables
    const last = seq - Math.max(this.#settings.replay, MIN_KEPT)
    if (last <= 0) return
    await this.#run(sql`
      delete from tenon_room_entries where log = ${log} and seq <= ${last}
        and (message_id is null or seq <= ${last - REMEMBERED_IDS})`)
    await this.#run(sql`
      update tenon_room_entries set text = null
      where log = ${log} and seq <= ${last} and text is not null`)
  }

  /** The newest number in the log of a row of `tenon_rooms`. */
  #head(): unknown {
    return this.#tables.sql`coalesce((select max(entry.seq) from tenon_room_entries as entry
      where entry.log = tenon_rooms.log), 0)`
  }
}
