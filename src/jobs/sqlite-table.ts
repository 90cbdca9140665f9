import type { RawBuilder } from 'kysely'
import type { OwnTables, RunQuery } from '../db/transactions/own-tables.js'
import {
  DEPLOYMENT_MS,
  type Entry,
  FAILURES_KEPT,
  type FailedJob,
  type JobCounts,
  MAX_STALLS,
  type Outcome,
  UNKNOWN_JOB_ERROR,
} from './queue.js'

/** A job that a worker has leased. */
export interface Claimed {
  readonly id: string
  readonly name: string
  readonly json: string | null
  readonly attempt: number
  readonly messageId: string
  /** Differs each time that a job is claimed. */
  readonly lease: string
}

/** A job, and what has just happened to it. */
export interface Changed {
  readonly id: string
  readonly name: string
  readonly messageId: string
  readonly state: string
  readonly error: string | null
}

const FORMAT = 1

/** The states that end at `due_at`. A job is `stalled` for a moment after its lease has run out. */
const TIMED = `state in ('delayed', 'running', 'stalled')`

const CHANGED = 'returning id, name, message_id as "messageId", state, error'

const STALLED_ERROR = 'Its worker died each time that it ran.'

// The other states are 'waiting' and 'failed', since `due_at`. A job that is done is deleted.
const STATEMENTS = [
  `create table tenon_jobs (
    position integer primary key, queue text not null, id text not null, format integer not null,
    name text not null, payload text, priority integer not null, key text, message_id text not null,
    state text not null, due_at bigint not null, attempt integer not null default 1,
    stalls integer not null default 0, lease text, error text, unknown_since bigint,
    unique (queue, id), unique (queue, key)
  )`,
  'create index tenon_jobs_next on tenon_jobs (queue, state, priority desc, due_at)',
  `create index tenon_jobs_timed on tenon_jobs (queue, due_at) where ${TIMED}`,
]

/** Every statement on `tenon_jobs`. Each is atomic, so processes can share the file. */
export class SqliteJobTable {
  readonly #tables: OwnTables
  readonly #run: RunQuery
  readonly #queue: string
  /** A row in a later format is left for an instance of a later release. */
  readonly #isOurs: RawBuilder<boolean>

  constructor(tables: OwnTables, queue: string) {
    this.#tables = tables
    this.#run = tables.define('tenon_jobs', STATEMENTS)
    this.#queue = queue
    this.#isOurs = tables.sql`queue = ${queue} and format = ${FORMAT}`
  }

  /** Returns the id of each entry, or that of the job which has its key. */
  async insert(entries: readonly Entry[]): Promise<string[]> {
    const { sql } = this.#tables
    const rows = entries.map(
      ({ id, name, json, priority, key, messageId, delayMs }) =>
        sql`(${this.#queue}, ${id}, ${FORMAT}, ${name}, ${json}, ${priority}, ${key}, ${messageId},
          ${delayMs > 0 ? 'delayed' : 'waiting'}, ${this.#tables.after(delayMs)})`,
    )
    // The update changes nothing, but makes the statement return the job that was there.
    const jobs = await this.#run(sql<{ id: string; key: string | null }>`
      insert into tenon_jobs (queue, id, format, name, payload, priority, key, message_id, state, due_at)
      values ${sql.join(rows)} on conflict do update set name = name returning id, key`)
    return entries.map(({ id, key }) => jobs.find((job) => job.key === key)?.id ?? id)
  }

  async stateOf(id: string): Promise<string | undefined> {
    const [row] = await this.#run(this.#tables.sql<{ state: string }>`
      select state from tenon_jobs where queue = ${this.#queue} and id = ${id}`)
    return row?.state
  }

  async removeFailed(id: string): Promise<void> {
    await this.#run(this.#tables.sql`
      delete from tenon_jobs where queue = ${this.#queue} and id = ${id} and state = 'failed'`)
  }

  /** Whether a job is waiting, and how soon a delay or a lease ends. It takes no lock. */
  async survey(names: readonly string[]): Promise<{ hasWaiting: boolean; dueInMs: number }> {
    const { sql, now } = this.#tables
    const [row] = await this.#run(sql<{ waiting: number | null; due: number | null }>`
      select (select 1 from tenon_jobs where ${this.#isWaiting(names)} limit 1) as waiting,
        (select due_at - ${now} from tenon_jobs indexed by tenon_jobs_timed
          where ${this.#isOurs} and ${sql.raw(TIMED)} order by due_at limit 1) as due`)
    return { hasWaiting: Boolean(row?.waiting), dueInMs: row?.due ?? Infinity }
  }

  /**
   * Ends the delays and leases that are due, and returns the jobs that lost their worker. A long
   * transaction keeps a live worker from renewing, so it gets `graceMs` once the file is free.
   */
  async advance(graceMs: number): Promise<Changed[]> {
    const { sql, now } = this.#tables
    const isDue = sql`${this.#isOurs} and ${sql.raw(TIMED)} and due_at <= ${now}`
    const isHopeless = sql`stalls >= ${MAX_STALLS}`
    const rows = await this.#run(sql<Changed & { lease: string | null }>`
      update tenon_jobs indexed by tenon_jobs_timed set
        state = case when state = 'running' then 'stalled'
          when state = 'stalled' and ${isHopeless} then 'failed' else 'waiting' end,
        error = iif(state = 'stalled' and ${isHopeless}, ${STALLED_ERROR}, error),
        key = iif(state = 'stalled' and ${isHopeless}, null, key),
        stalls = stalls + (state = 'stalled'),
        due_at = iif(state = 'running', ${this.#tables.after(graceMs)}, due_at)
      where ${isDue} ${sql.raw(CHANGED)}, lease`)
    return rows.filter(({ state, lease }) => lease && state !== 'stalled')
  }

  /** Leases the jobs that are next, and returns them in that order. */
  async claim(names: readonly string[], limit: number, leaseMs: number): Promise<Claimed[]> {
    const { sql } = this.#tables
    const rows = await this.#run(sql<Claimed & { priority: number; position: number }>`
      update tenon_jobs
      set state = 'running', lease = hex(randomblob(12)), due_at = ${this.#tables.after(leaseMs)}
      where position in (select position from tenon_jobs where ${this.#isWaiting(names)}
        order by priority desc, due_at, position limit ${limit})
      returning id, name, payload as json, attempt, message_id as "messageId", lease, priority, position`)
    return rows.sort((a, b) => b.priority - a.priority || a.position - b.position)
  }

  /** Extends leases, and returns those that were still held. */
  async renew(jobs: readonly Claimed[], leaseMs: number): Promise<string[]> {
    const rows = await this.#run(this.#tables.sql<{ lease: string }>`
      update tenon_jobs set state = 'running', due_at = ${this.#tables.after(leaseMs)}
      where ${this.#isHeld(jobs)} returning lease`)
    return rows.map(({ lease }) => lease)
  }

  /** Deletes jobs that are done. Returns for each whether its lease was still held. */
  async remove(jobs: readonly Claimed[]): Promise<boolean[]> {
    const rows = await this.#run(this.#tables.sql<{ lease: string }>`
      delete from tenon_jobs where ${this.#isHeld(jobs)} returning lease`)
    return jobs.map((job) => rows.some(({ lease }) => lease === job.lease))
  }

  /** Records an attempt that did not succeed. Returns whether its lease was still held. */
  async release(job: Claimed, outcome: Outcome): Promise<boolean> {
    const { sql, now } = this.#tables
    let change = sql`state = 'waiting', due_at = 0`
    if (outcome.kind === 'retry') {
      change = sql`state = 'delayed', attempt = attempt + 1, due_at = ${this.#tables.after(outcome.waitMs)}`
    } else if (outcome.kind === 'failed') {
      change = sql`state = 'failed', key = null, error = ${outcome.error}, due_at = ${now}`
    }
    const rows = await this.#run(sql`
      update tenon_jobs set ${change}, lease = null where ${this.#isHeld([job])} returning id`)
    return rows.length > 0
  }

  /** Fails and returns the jobs that no worker has known for too long. */
  async failUnknown(names: readonly string[]): Promise<Changed[]> {
    const { sql, now } = this.#tables
    const isKnown = sql`name in (${sql.join(names)})`
    const isWaiting = sql`${this.#isOurs} and state = 'waiting'`
    // A worker that knows a job takes the mark off again, so a long backlog is not mistaken for this.
    await this.#run(sql`
      update tenon_jobs set unknown_since = iif(${isKnown}, null, ${now})
      where ${isWaiting} and (${isKnown}) = (unknown_since is not null)`)
    return this.#run(sql<Changed>`
      update tenon_jobs set state = 'failed', key = null, error = ${UNKNOWN_JOB_ERROR}, due_at = ${now}
      where ${isWaiting} and unknown_since <= ${this.#tables.after(-DEPLOYMENT_MS)} ${sql.raw(CHANGED)}`)
  }

  async prune(): Promise<void> {
    await this.#run(this.#tables.sql`
      delete from tenon_jobs where position in (
        select position ${this.#latestFailures()} limit -1 offset ${FAILURES_KEPT})`)
  }

  async counts(): Promise<JobCounts> {
    const { sql, now } = this.#tables
    const isDelayed = sql`state = 'delayed' and due_at > ${now}`
    const [counts] = await this.#run(sql<JobCounts>`
      select count(*) filter (where state in ('waiting', 'delayed') and not (${isDelayed})) as waiting,
        count(*) filter (where ${isDelayed}) as delayed,
        count(*) filter (where state in ('running', 'stalled')) as running,
        min(count(*) filter (where state = 'failed'), ${FAILURES_KEPT}) as failed
      from tenon_jobs where queue = ${this.#queue}`)
    return counts as JobCounts
  }

  async failed(): Promise<FailedJob[]> {
    const rows = await this.#run(this.#tables.sql<FailedJob & { payload: string | null }>`
      select id, name, payload, error ${this.#latestFailures()} limit ${FAILURES_KEPT}`)
    return rows.map((row) => ({
      ...row,
      payload: row.payload ? JSON.parse(row.payload) : undefined,
    }))
  }

  #latestFailures(): RawBuilder<unknown> {
    return this.#tables.sql`from tenon_jobs where ${this.#isOurs} and state = 'failed'
      order by due_at desc, position desc`
  }

  #isWaiting(names: readonly string[]): RawBuilder<boolean> {
    const { sql } = this.#tables
    return sql`${this.#isOurs} and state = 'waiting' and name in (${sql.join(names)})`
  }

  #isHeld(jobs: readonly Claimed[]): RawBuilder<boolean> {
    const { sql } = this.#tables
    return sql`queue = ${this.#queue} and state in ('running', 'stalled')
      and lease in (${sql.join(jobs.map(({ lease }) => lease))})`
  }
}
