import { Cron } from 'croner'
import { checkOptionNames, TenonError } from '../common/error.js'

/** When a job runs by itself. A string is a cron expression, or a name such as `@daily`. */
export type Schedule<Payload = unknown> = string | ScheduleOptions<Payload>

interface ScheduleOptions<Payload> {
  /** Five fields, or six with seconds first. */
  readonly cron?: string
  /** An IANA name, such as `Europe/Paris`. Defaults to UTC, so that all instances agree. */
  readonly timeZone?: string
  /** Counted from the Unix epoch, so that all instances agree: an hour means on the hour. */
  readonly everyMs?: number
  /** Also, or only, when the jobs start. */
  readonly atStart?: boolean
  readonly payload?: Payload
}

export interface Timetable {
  readonly description: string
  readonly atStart: boolean
  readonly payload: unknown
  /** The first time that is due after `time`, if there is one. */
  after(time: number): number | undefined
}

export function readSchedule(owner: string, schedule: Schedule): Timetable {
  const options = typeof schedule === 'string' ? { cron: schedule } : Object(schedule)
  checkOptionNames(`The schedule of ${owner}`, options, [
    'cron',
    'timeZone',
    'everyMs',
    'atStart',
    'payload',
  ])
  const {
    cron,
    timeZone = 'UTC',
    everyMs,
    atStart = false,
    payload,
  }: ScheduleOptions<unknown> = options
  const refuse = (reason: string): never => {
    throw new TenonError('INVALID_SCHEDULE', `${owner} has a schedule that ${reason}`)
  }
  const timetable = (words: string | undefined, after: Timetable['after']): Timetable => {
    const description = [words, atStart && 'at start'].filter(Boolean).join(' and ')
    return { description, atStart, payload, after }
  }

  if (cron !== undefined) {
    if (everyMs !== undefined) refuse('has both cron and everyMs. Keep one.')
    return timetable(`${cron} (${timeZone})`, cronTimes(cron, timeZone, refuse))
  }
  if (options.timeZone) refuse('has a timeZone but no cron. Add one, or remove it.')
  if (everyMs !== undefined) {
    if (!Number.isSafeInteger(everyMs) || everyMs < 1)
      refuse('needs everyMs as a whole number, 1 or more.')
    return timetable(`every ${everyMs} ms`, (time) => time - (time % everyMs) + everyMs)
  }
  if (!atStart) refuse('never fires. Give it cron, everyMs or atStart.')
  return timetable(undefined, () => undefined)
}

function cronTimes(
  cron: string,
  timezone: string,
  refuse: (reason: string) => never,
): Timetable['after'] {
  let pattern: Cron
  try {
    pattern = new Cron(cron, { timezone })
    if (!pattern.nextRun()) throw new Error('it never fires')
  } catch (error) {
    const reason = (error as Error).message.replace(/^\w+: |\.$/g, '')
    refuse(
      `cannot be used (${reason}). Write it like { cron: '0 9 * * 1', timeZone: 'Europe/Paris' }.`,
    )
  }
  return (time) => pattern.nextRun(new Date(time))?.getTime()
}
