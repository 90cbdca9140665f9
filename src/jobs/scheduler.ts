import { setAlarm } from '../common/alarm.js'
import { countIncident } from '../common/incidents.js'
import { type Logger, throttledWarn } from '../common/logger.js'
import type { Entry } from './queue.js'
import type { ParsedSchedule } from './schedule.js'

/** How long the queue remembers a scheduled run, to deduplicate it across instances. */
export const DEDUPLICATION_MS = 600_000

/** Instances that start within this time of each other count as one start. */
export const START_WINDOW_MS = 60_000

const RETRY_MS = 1000

/** A job with a schedule. */
export interface Scheduled {
  readonly entry: Entry
  readonly schedule: ParsedSchedule
  /** Reports that this time, and perhaps later ones, passed without a run. */
  onMissed(due: number, isMadeUp: boolean): void
}

/** Queues scheduled runs. Every instance asks it to, and it lets one of them through. */
export interface Timetable {
  /** How long a call that fails is tried again, at most. */
  readonly retryForMs: number
  /** Deals with the times that passed while no instance was running. */
  resume?(job: Scheduled, startedAt: number): Promise<unknown>
  fire(job: Scheduled, due: number): Promise<unknown>
  fireAtStart(job: Scheduled): Promise<unknown>
}

/** The run for one time, which has the same id on every instance. */
export function runOf({ entry }: Scheduled, due: number): Entry {
  return { ...entry, id: `${encodeURIComponent(entry.name)}@${due}`, isScheduled: true }
}

/** Has the timetable queue a job at each of its times. Returns a function that stops it. */
export function startSchedule(
  { entry, schedule }: Omit<Scheduled, 'onMissed'>,
  timetable: Timetable,
  logger: Logger,
): () => void {
  const alarms = new Set<() => void>()
  const warn = throttledWarn(logger)
  const missed = `A scheduled run of job "${entry.name}" was missed`
  let stopped = false

  const job: Scheduled = {
    entry,
    schedule,
    onMissed(due, isMadeUp) {
      countIncident('schedule_missed')
      const outcome = isMadeUp
        ? ', and is made up now'
        : '. To have it made up, give createJobs() a db.'
      warn(undefined, missed + outcome, { job: entry.name, due: new Date(due) })
    },
  }

  function at(time: number, callback: () => void): void {
    if (stopped) return
    const cancel = setAlarm(time, () => {
      alarms.delete(cancel)
      callback()
    })
    alarms.add(cancel)
  }

  /** Retries until `deadline`, in case an outage ends. */
  function attempt(work: () => unknown, deadline: number, giveUp?: (err: unknown) => void): void {
    Promise.resolve(work()).catch((err) => {
      if (stopped) return
      if (Date.now() + RETRY_MS >= deadline) return giveUp?.(err)
      warn(err, `The schedule of job "${entry.name}" is held up`)
      at(Date.now() + RETRY_MS, () => attempt(work, deadline, giveUp))
    })
  }

  function giveUp(err: unknown): void {
    countIncident('schedule_missed')
    logger.error({ err, job: entry.name }, missed)
  }

  const until = (next = Infinity): number => Math.min(next, Date.now() + timetable.retryForMs)

  function scheduleRun(due: number | undefined): void {
    if (due === undefined) return
    at(due, () => {
      // From now, not from `due`: a suspended process does not catch up on each missed run.
      const next = schedule.after(Date.now())
      attempt(() => timetable.fire(job, due), until(next), giveUp)
      scheduleRun(next)
    })
  }

  const startedAt = Date.now()
  const first = schedule.after(startedAt)
  if (schedule.atStart) attempt(() => timetable.fireAtStart(job), until(), giveUp)
  // If it cannot get through, the first run finds what was missed.
  if (first !== undefined) attempt(() => timetable.resume?.(job, startedAt), first)
  scheduleRun(first)
  return () => {
    stopped = true
    for (const cancel of alarms) cancel()
  }
}
