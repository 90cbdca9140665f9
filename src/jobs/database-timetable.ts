import type { Kysely, RawBuilder } from 'kysely'
import type { Database } from '../db/database.js'
import { internalsOf } from '../db/internals.js'
import type { Entry } from './queue.js'
import {
  DEDUPLICATION_MS,
  runOf,
  type Scheduled,
  START_WINDOW_MS,
  type Timetable,
} from './scheduler.js'

const FORMAT = 1

// Every time up to `last` has been dealt with. `started_at` is for `atStart`.
const STATEMENTS = [
  `create table tenon_schedules (
    queue text not null, name text not null, format integer not null, schedule text not null,
    last bigint not null, started_at bigint not null, primary key (queue, name)
  )`,
]

interface Row {
  readonly last: number
  readonly startedAt: number
}

/** A run is enqueued in the transaction that records its time, so it happens once or is made up. */
export function databaseTimetable(
  db: Database,
  queue: string,
  enqueue: (entry: Entry) => Promise<unknown>,
): Timetable {
  const { tables, outbox, dialect } = internalsOf('createJobs()', db)
  const { sql } = tables
  const run = tables.define('tenon_schedules', STATEMENTS)
  /** When each job's schedule was started here, until its row has been written. */
  const starts = new Map<Scheduled, number>()
  const turns = new Map<Scheduled, Promise<unknown>>()
  const isRowOf = ({ entry }: Scheduled): RawBuilder<boolean> =>
    sql`queue = ${queue} and name = ${entry.name} and format = ${FORMAT}`

  /** A schedule that is new or has changed has missed nothing, so it begins at the start. */
  async function register(job: Scheduled, startedAt: number): Promise<void> {
    await run(sql`
      insert into tenon_schedules as old (queue, name, format, schedule, last, started_at)
      values (${queue}, ${job.entry.name}, ${FORMAT}, ${job.schedule.description}, ${startedAt}, 0)
      on conflict (queue, name) do update set schedule = excluded.schedule,
        last = case when old.last > excluded.last then old.last else excluded.last end
      where old.format = ${FORMAT} and old.schedule <> excluded.schedule`)
    starts.delete(job)
  }

  /** A row in a later format is left for an instance of a later release. */
  async function read(job: Scheduled): Promise<Row | undefined> {
    const startedAt = starts.get(job)
    if (startedAt !== undefined) await register(job, startedAt)
    const [row] = await run(sql<Row>`
      select last, started_at as "startedAt" from tenon_schedules where ${isRowOf(job)}`)
    return row
  }

  /** Enqueues a run if `change` finds its row as it was read. Returns whether it did. */
  function commit(change: RawBuilder<unknown>, entry: Entry): Promise<boolean> {
    const transaction = (db as Kysely<unknown>).transaction().setIsolationLevel('read committed')
    return transaction.execute(async () => {
      const trx = await outbox().transaction()
      // A process that is paused here must not hold the row against the others.
      if (dialect === 'postgres') {
        await run(sql`set local idle_in_transaction_session_timeout = 5000`, trx)
      }
      const isFirst = (await run(sql`${change} returning name`, trx)).length > 0
      if (isFirst) await enqueue(entry)
      return isFirst
    })
  }

  /** Enqueues one run for all the times that have come. One before `expected` was missed. */
  async function catchUp(job: Scheduled, expected: number): Promise<void> {
    const row = await read(job)
    if (!row) return
    const now = Date.now()
    // A clock that was far ahead must not silence the schedule until its time comes.
    const due = job.schedule.after(row.last > now + DEDUPLICATION_MS ? expected - 1 : row.last)
    if (due === undefined || due > now) return
    const change = sql`update tenon_schedules set last = ${now} where ${isRowOf(job)} and last = ${row.last}`
    const isMissed = due < expected || (job.schedule.after(due) ?? Infinity) <= now
    if ((await commit(change, runOf(job, due))) && isMissed) job.onMissed(due, true)
  }

  async function runAtStart(job: Scheduled): Promise<void> {
    const now = Date.now()
    await register(job, now)
    const row = await read(job)
    if (!row || Math.abs(now - row.startedAt) < START_WINDOW_MS) return
    const change = sql`update tenon_schedules set started_at = ${now}
      where ${isRowOf(job)} and started_at = ${row.startedAt}`
    await commit(change, runOf(job, now))
  }

  /** One at a time, so that a slow database does not tie up a connection for each time. */
  function inTurn(job: Scheduled, expected: number): Promise<unknown> {
    const next = (): Promise<void> => outbox().detached(() => catchUp(job, expected))
    const turn = turns.get(job)?.then(next) ?? next()
    turns.set(job, turn)
    return turn.finally(() => turns.get(job) === turn && turns.delete(job))
  }

  return {
    retryForMs: Infinity,
    resume(job, startedAt) {
      starts.set(job, startedAt)
      return inTurn(job, startedAt + 1)
    },
    fire: inTurn,
    fireAtStart: (job) => outbox().detached(() => runAtStart(job)),
  }
}
