import { setAlarm } from '../common/alarm.js'
import type { ParsedSchedule } from './schedule.js'

/** How long the queue remembers a scheduled run, to deduplicate it across instances. */
export const DEDUPLICATION_MS = 600_000

const RETRY_MS = 1000

/**
 * Calls `fire` at each scheduled time, and with `'start'` if `atStart` is set. Every instance does
 * this, and the queue drops the duplicates. Returns a function that stops it.
 */
export function startSchedule(
  schedule: ParsedSchedule,
  fire: (due: number | 'start') => Promise<unknown>,
  onError: (error: unknown) => void,
): () => void {
  const alarms = new Set<() => void>()
  let stopped = false

  function at(time: number, callback: () => void): void {
    if (stopped) return
    const cancel = setAlarm(time, () => {
      alarms.delete(cancel)
      callback()
    })
    alarms.add(cancel)
  }

  /** Retries until `deadline`, in case an outage ends, then gives up on this run. */
  function deliver(due: number | 'start', deadline: number): void {
    fire(due).catch((error) => {
      if (Date.now() + RETRY_MS >= deadline) onError(error)
      else at(Date.now() + RETRY_MS, () => deliver(due, deadline))
    })
  }

  const latest = (): number => Date.now() + DEDUPLICATION_MS / 2

  function scheduleRun(due: number | undefined): void {
    if (due === undefined) return
    at(due, () => {
      // From now, not from `due`: a suspended process does not catch up on missed runs.
      const next = schedule.after(Date.now())
      deliver(due, Math.min(next ?? Infinity, latest()))
      scheduleRun(next)
    })
  }

  if (schedule.atStart) deliver('start', latest())
  scheduleRun(schedule.after(Date.now()))
  return () => {
    stopped = true
    for (const cancel of alarms) cancel()
  }
}
