import { checkOptionNames, TenonError } from '../common/error.js'
import { type Input, isSchema, type Output, type Schema } from '../schema/schema.js'
import { parseSchedule, type Schedule } from './schedule.js'

/** The argument of a job's `run`. */
export interface JobRun<Payload = unknown> {
  readonly payload: Payload
  /** The same for every attempt, so it can serve as an idempotency key. */
  readonly id: string
  /** Starts at 1. */
  readonly attempt: number
  /** Aborts after `timeoutMs`, or when a shutdown times out. */
  readonly signal: AbortSignal
}

/** The argument of `job`. */
export interface JobDefinition<S extends Schema | undefined = Schema | undefined> {
  readonly description?: string
  /** Checked when the job is enqueued, and again when it runs. */
  readonly payload?: S
  /** How many times to retry after a failure. Defaults to 0. */
  readonly retries?: number
  /** The wait before the first retry. It doubles each time, up to an hour. Defaults to 1,000. */
  readonly backoffMs?: number
  /** From -1,000 to 1,000; the highest runs first. Defaults to 0. */
  readonly priority?: number
  /** An attempt that takes longer fails. */
  readonly timeoutMs?: number
  readonly schedule?: Schedule<PayloadOf<S>>
  run(job: JobRun<S extends Schema ? Output<S> : undefined>): unknown
}

type PayloadOf<S> = S extends Schema ? Input<S> : undefined

/** A job that is enqueued with a `Payload`. */
export interface Job<Payload = unknown> extends Omit<JobDefinition, 'schedule' | 'run'> {
  readonly kind: 'job'
  readonly schedule?: Schedule
  run(job: JobRun): unknown
  /** For types only. */
  readonly '~payload': Payload
}

/** Describes a piece of background work. */
export function job<S extends Schema | undefined = undefined>(
  definition: JobDefinition<S>,
): Job<PayloadOf<S>> {
  return Object.freeze({ ...definition, kind: 'job' }) as unknown as Job<PayloadOf<S>>
}

export function checkJob(name: string, definition: Job): void {
  const owner = `Job "${name}"`
  if (definition?.kind !== 'job' || typeof definition.run !== 'function') {
    throw invalidJob(`"${name}" is not a job. Write: job({ run() { … } })`)
  }
  const { kind: _, ...given } = definition
  const numbers = ['retries', 'backoffMs', 'priority', 'timeoutMs']
  checkOptionNames(owner, given, ['run', 'payload', 'schedule', 'description', ...numbers])
  checkNumbers(owner, definition)
  if (definition.payload !== undefined && !isSchema(definition.payload)) {
    throw invalidJob(`${owner} has a payload that is not a Standard Schema. Give one, or none.`)
  }
  if (definition.schedule !== undefined) parseSchedule(owner, definition.schedule)
}

const RANGES = {
  retries: [0, 1000],
  backoffMs: [0, 3_600_000],
  priority: [-1000, 1000],
  timeoutMs: [1, 2 ** 31 - 1],
  delayMs: [0, 2 ** 40],
  concurrency: [1, 10_000],
  leaseMs: [100, 2 ** 31 - 1],
} as const

export function checkNumbers(
  owner: string,
  given: { [Name in keyof typeof RANGES]?: number },
): void {
  for (const [name, [min, max]] of Object.entries(RANGES)) {
    const value = given[name as keyof typeof RANGES]
    if (value === undefined || (Number.isInteger(value) && value >= min && value <= max)) continue
    throw invalidJob(`${owner} needs ${name} as a whole number from ${min} to ${max}.`)
  }
}

const invalidJob = (message: string): TenonError => new TenonError('INVALID_JOB', message)
