import { Cron } from 'croner'
import { checkOptionNames, TenonError } from '../common/error.js'

/** When a job runs automatically. A string is a cron expression, or a name such as `@daily`. */
export type Schedule<Payload = unknown> = string | ScheduleOptions<Payload>

interface ScheduleOptions<Payload> {
  /** Five fields, or six with seconds first. */
  readonly cron?: string
  /** An IANA name, such as `Europe/Paris`. Defaults to UTC, so that all instances agree. */
  readonly timeZone?: string
  /** Counted from the Unix epoch, so that all instances agree: an hour means on the hour. */
  readonly everyMs?: number
  /** Runs when `start()` is called, alone or in addition to `cron` or `everyMs`. */
  readonly atStart?: boolean
  readonly payload?: Payload
}

export interface ParsedSchedule {
  readonly description: string
  readonly atStart: boolean
  readonly payload: unknown
  /** The next run time after `time`, if there is one. */
  after(time: number): number | undefined
}

export function parseSchedule(owner: string, schedule: Schedule): ParsedSchedule {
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
  const invalid = (reason: string): never => {
    throw new TenonError('INVALID_SCHEDULE', `${owner} has a schedule that ${reason}`)
  }
  const parsed = (words: string | undefined, after: ParsedSchedule['after']): ParsedSchedule => {
    const description = [words, atStart && 'at start'].filter(Boolean).join(' and ')
    return { description, atStart, payload, after }
  }

  if (cron !== undefined) {
    if (everyMs !== undefined) invalid('has both cron and everyMs. Keep one.')
    return parsed(`${cron} (${timeZone})`, cronTimes(cron, timeZone, invalid))
  }
  if (options.timeZone) invalid('has a timeZone but no cron. Add cron, or remove timeZone.')
  if (everyMs !== undefined) {
    if (!Number.isSafeInteger(everyMs) || everyMs < 1)
      invalid('needs everyMs as a whole number, 1 or more.')
    return parsed(`every ${everyMs} ms`, (time) => time - (time % everyMs) + everyMs)
  }
  if (!atStart) invalid('never fires. Give it cron, everyMs or atStart.')
  return parsed(undefined, () => undefined)
}

function cronTimes(
  cron: string,
  timezone: string,
  invalid: (reason: string) => never,
): ParsedSchedule['after'] {
  let pattern: Cron
  try {
    pattern = new Cron(cron, { timezone })
    if (!pattern.nextRun()) throw new Error('it never fires')
  } catch (error) {
    const reason = (error as Error).message.replace(/^\w+: |\.$/g, '')
    invalid(
      `cannot be used (${reason}). Write it like { cron: '0 9 * * 1', timeZone: 'Europe/Paris' }.`,
    )
  }
  return (time) => pattern.nextRun(new Date(time))?.getTime()
}
