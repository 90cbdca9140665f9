import { AsyncResource } from 'node:async_hooks'
import { endsWithin } from '../common/alarm.js'
import { checkOptionNames, TenonError, unavailable } from '../common/error.js'
import { consoleLogger, throttledWarn } from '../common/logger.js'
import { DEFAULT_PREFIX } from '../stores/driver-store.js'
import { Attempts } from './attempt.js'
import { checkJob, checkNumbers, type Job } from './job.js'
import type { EnqueueOptions, JobSummary, Jobs, JobsOptions } from './jobs.js'
import { MemoryQueue } from './memory-queue.js'
import { readPayload, writePayload } from './payload.js'
import type { Delivery, Entry, Queue } from './queue.js'
import { redisQueue } from './redis-queue.js'
import { parseSchedule } from './schedule.js'
import { startSchedule } from './scheduler.js'

/** How long a shutdown waits for interrupted jobs to be requeued in Redis. */
const REQUEUE_MS = 2000

/** Creates a queue for these jobs: in this process, or on BullMQ if `REDIS_URL` is set. */
export function createJobs<Defined extends Record<keyof Defined, Job>>(
  definitions: Defined,
  options?: JobsOptions,
): Jobs<Defined>
export function createJobs(definitions: Record<string, Job>, options: JobsOptions = {}): Jobs {
  checkOptionNames('createJobs()', options, ['env', 'prefix', 'concurrency', 'leaseMs', 'logger'])
  checkNumbers('createJobs()', options)
  const { concurrency = 10, logger = consoleLogger } = options
  const jobs = new Map(Object.entries(definitions))
  for (const [name, job] of jobs) checkJob(name, job)

  const attempts = new Attempts(logger)
  const schedules: (() => void)[] = []
  let opened: Promise<Queue> | undefined
  let started: Promise<void> | undefined
  let closing: Promise<void> | undefined
  let closed = false

  async function queue(): Promise<Queue> {
    if (closed) throw unavailable('The jobs have been closed.')
    opened ??= openQueue(options)
    return opened
  }

  function find(name: string): Job {
    const job = jobs.get(name)
    if (job) return job
    const message = `There is no job "${name}". Use one of: ${[...jobs.keys()].join(', ')}.`
    throw new TenonError('UNKNOWN_JOB', message)
  }

  async function toEntry(name: string, payload: unknown, given: EnqueueOptions): Promise<Entry> {
    checkOptionNames('enqueue()', given, ['delayMs', 'priority', 'key'])
    checkNumbers('enqueue()', given)
    const job = find(name)
    const json = writePayload(name, payload)
    await readPayload(name, job, json)
    const { delayMs = 0, priority = job.priority ?? 0 } = given
    const key = given.key === undefined ? undefined : JSON.stringify([name, given.key])
    return { name, json, priority, delayMs, key }
  }

  async function plan(name: string, { schedule }: Job): Promise<(() => () => void) | undefined> {
    if (schedule === undefined) return undefined
    const parsed = parseSchedule(`Job "${name}"`, schedule)
    // The key prevents overlapping runs when one takes longer than the interval.
    const entry = { ...(await toEntry(name, parsed.payload, {})), key: `schedule ${name}` }
    return () =>
      startSchedule(
        parsed,
        async (due) => (await queue()).add({ ...entry, due }),
        (err) => logger.error({ err, job: name }, `A scheduled run of job "${name}" was missed`),
      )
  }

  async function start(): Promise<void> {
    const starters = await Promise.all(Array.from(jobs, ([name, job]) => plan(name, job)))
    await (await queue()).work({
      concurrency,
      hasJob: (name) => jobs.has(name),
      // Unbound, a job would inherit the request id and the trace of whichever call woke the queue.
      attempt: AsyncResource.bind((delivery: Delivery) =>
        attempts.process(find(delivery.name), delivery),
      ),
    })
    for (const starter of starters) if (starter) schedules.push(starter())
  }

  async function close(timeoutMs: number): Promise<void> {
    await started?.catch(() => {})
    for (const stop of schedules) stop()
    const open = await opened?.catch(() => undefined)
    const drained = open?.drain()
    if (drained && !(await endsWithin(timeoutMs, drained))) {
      attempts.interrupt()
      await endsWithin(REQUEUE_MS, drained)
    }
    closed = true
    await open?.close()
  }

  return {
    kind: 'jobs',
    async enqueue(name, payload, given = {}) {
      const entry = await toEntry(name, payload, given)
      return (await queue()).add(entry)
    },
    async run(name, given) {
      const payload = await readPayload(name, find(name), writePayload(name, given))
      return attempts.run(find(name), { id: crypto.randomUUID(), attempt: 1, payload })
    },
    async start() {
      // Schedules started after `close` would never be stopped.
      if (closing) throw unavailable('The jobs have been closed.')
      started ??= start()
      return started
    },
    list: () => Array.from(jobs, ([name, job]) => summarize(name, job)),
    counts: async () => (await queue()).counts(),
    failed: async () => (await queue()).failed(),
    async close(given = {}) {
      checkOptionNames('close()', given, ['timeoutMs'])
      closing ??= close(given.timeoutMs ?? 25_000)
      return closing
    },
  }
}

async function openQueue(options: JobsOptions): Promise<Queue> {
  const { env = process.env, prefix = DEFAULT_PREFIX, leaseMs = 10_000 } = options
  const { logger = consoleLogger } = options
  if (!env.REDIS_URL) return new MemoryQueue(logger)
  return redisQueue({ url: env.REDIS_URL, prefix, leaseMs, warn: throttledWarn(logger) })
}

function summarize(name: string, job: Job): JobSummary {
  const { description, retries = 0, priority = 0, schedule } = job
  const parsed = schedule === undefined ? undefined : parseSchedule(`Job "${name}"`, schedule)
  const next = parsed?.after(Date.now())
  const nextRun = next === undefined ? undefined : new Date(next)
  return { name, description, retries, priority, schedule: parsed?.description, nextRun }
}
