import { setAlarm } from '../common/alarm.js'
import type { Timetable } from './schedule.js'

/** For this long after a time is due, a queue remembers that its job has been added. */
export const TICK_MEMORY_MS = 600_000

const RETRY_MS = 1000

/**
 * Calls `fire` for each time that falls due, and with `'start'` if the timetable says so. Every
 * instance does this, and the queue drops the repeats. It gives the function that stops it.
 */
export function followTimetable(
  timetable: Timetable,
  fire: (due: number | 'start') => Promise<unknown>,
  onError: (error: unknown) => void,
): () => void {
  const alarms = new Set<() => void>()
  let stopped = false

  function at(time: number, ring: () => void): void {
    if (stopped) return
    const cancel = setAlarm(time, () => {
      alarms.delete(cancel)
      ring()
    })
    alarms.add(cancel)
  }

  /** An outage may end before `deadline`, after which the time is given up. */
  function deliver(due: number | 'start', deadline: number): void {
    fire(due).catch((error) => {
      if (Date.now() + RETRY_MS >= deadline) onError(error)
      else at(Date.now() + RETRY_MS, () => deliver(due, deadline))
    })
  }

  const latest = (): number => Date.now() + TICK_MEMORY_MS / 2

  function expect(due: number | undefined): void {
    if (due === undefined) return
    at(due, () => {
      // From now and not from `due`: a process that was suspended does not make up for lost time.
      const next = timetable.after(Date.now())
      deliver(due, Math.min(next ?? Infinity, latest()))
      expect(next)
    })
  }

  if (timetable.atStart) deliver('start', latest())
  expect(timetable.after(Date.now()))
  return () => {
    stopped = true
    for (const cancel of alarms) cancel()
  }
}
