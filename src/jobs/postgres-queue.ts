import { createHash } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import type * as Bull from 'bullmq'
import { endsWithin } from '../common/alarm.js'
import { isUnavailable, TenonError, unavailable } from '../common/error.js'
import { throttledWarn } from '../common/logger.js'
import { importPeer } from '../common/optional-peer.js'
import { isOutage } from '../db/connection/postgres-outage.js'
import { batched } from './batched.js'
import type { Stored } from './bull-processor.js'
import { type BullBackend, type BullJob, bullQueue } from './bull-queue.js'
import { type JobsPool, openJobsPool } from './postgres-pool.js'
import type { QueueOptions, SharedQueue } from './queue.js'

const FEATURE = 'Running jobs on PostgreSQL'

/** A worker looks for jobs this often, since a pooler or a dead connection loses notifications. */
const POLL_SECONDS = 1

/** The code of the errors that BullMQ's own functions raise. */
const BULLMQ_ERROR = 'BM001'

const CLOSE_MS = 2000

/** A queue on BullMQ's PostgreSQL backend, in a schema of its own. It connects on first use. */
export async function postgresQueue(url: string, options: QueueOptions): Promise<SharedQueue> {
  const bull = await importPeer(() => import('bullmq'), { install: 'bullmq@6', feature: FEATURE })
  if (!('PostgresQueueBackend' in bull)) {
    const message = `${FEATURE} needs BullMQ 6, but an older release is installed. Run: npm install bullmq@6`
    throw new TenonError('MISSING_PEER', message)
  }
  const { default: pg } = await importPeer(() => import('pg'), {
    install: 'pg@8',
    feature: FEATURE,
  })
  const name = encodeURIComponent(`${options.prefix}jobs`)
  const warn = throttledWarn(options.logger)
  let opening: Promise<JobsPool> | undefined
  let current: Bull.Queue<Stored> | undefined
  let isClosed = false

  async function pool(): Promise<JobsPool> {
    if (isClosed) throw outage(new Error('the jobs have been closed'))
    opening ??= openJobsPool(pg, bull, url).catch((error) => {
      opening = undefined
      throw error
    })
    return opening
  }

  async function use<T>(work: (pool: JobsPool) => Promise<T>): Promise<T> {
    try {
      return await work(await pool())
    } catch (error) {
      if (Object(error).code === BULLMQ_ERROR) throw error
      // After any other error the worker tries again at once, and would spin.
      if (!isOutage(error)) throw await sleep(250, error)
      if (!isClosed) warn(error, 'Jobs cannot use PostgreSQL')
      throw outage(error)
    }
  }

  const connection = {
    connect: () => use((pool) => pool.connect()),
    query: (text: string, values?: unknown[]) => use((pool) => pool.query(text, values)),
    end: async () => {},
    on: () => connection,
  }

  class Connection extends bull.PostgresConnection {
    /** BullMQ would remember a failure here for ever. `pool()` does the same checks, and retries. */
    override async waitUntilReady(): Promise<void> {}
  }

  class Backend extends bull.PostgresQueueBackend {
    override get maximumBlockTimeout(): number {
      return POLL_SECONDS
    }

    /** BullMQ's own is for huge batches: it creates tables, which is slow and needs permission. */
    override async addJobs(jobs: { job: Bull.JobJson; jobId: string }[]): Promise<string[]> {
      const common = { queueName: name, prefix: '', parentKeyOpts: {} }
      const results = await this.addFlow(
        jobs.map(({ job, jobId }) => ({ ...common, jobData: job, jobId })),
      )
      const [error] = results.find(([error]) => error) ?? []
      if (error) throw error
      return results.map(([, id]) => String(id))
    }
  }

  // BullMQ's types take the backend as a parameter, which would spread to all that Redis shares.
  const settings = { connection: connection as never }
  const createBackend = ((queue: string, given: never) =>
    new Backend(new Connection(settings.connection), queue, given)) as never

  // One statement at a time keeps the order of arrival, which a pool of connections would not.
  const addInTurn = batched((jobs: BullJob[]) =>
    backend.call((queue) => queue.addBulk(jobs.map(withShortKey))),
  )

  const backend: BullBackend = {
    service: 'PostgreSQL',
    async call(command) {
      current ??= new bull.Queue<Stored>(name, settings, createBackend).on('error', () => {})
      return command(current).catch(explain)
    },
    async add(job) {
      const added = await addInTurn(job)
      if (added.id === job.opts.jobId) return added
      // Here BullMQ takes the key before it looks at the id, so a job that was added again after its
      // end holds the key for as long as it is kept.
      const state = await backend.call(() => added.getState())
      if (state !== 'completed' && state !== 'failed') return added
      await backend.call(() => added.removeDeduplicationKey())
      return addInTurn(job)
    },
    async createWorker(process, given) {
      // A missing permission stops the start. An outage does not.
      await pool()
        .catch(explain)
        .catch((error) => isUnavailable(error) || Promise.reject(error))
      const all = { ...given, ...settings, drainDelay: POLL_SECONDS }
      return new bull.Worker<Stored>(name, process, all, createBackend)
    },
    isWorkerCutOff: () => false,
    async close() {
      isClosed = true
      await current?.close()
      await endsWithin(
        CLOSE_MS,
        Promise.resolve(opening?.then((pool) => pool.end())).catch(() => {}),
      )
    },
  }
  return bullQueue(bull, backend, options)
}

/** BullMQ waits and tries again only after an error with this code. */
function outage(cause: unknown): Error {
  const error = new Error(`PostgreSQL is unavailable: ${Object(cause).message}`, { cause })
  return Object.assign(error, { code: 'ECONNREFUSED' })
}

/** Throws the error as a caller of Tenon should get it. */
function explain(cause: unknown): never {
  if (!isOutage(cause)) throw cause
  const { message } = Object(Object(cause).cause ?? cause)
  throw unavailable(`PostgreSQL is unavailable: ${message}`, { cause })
}

/** PostgreSQL cannot index a long text. */
function withShortKey(job: BullJob): BullJob {
  const key = job.opts.deduplication?.id
  if (key === undefined) return job
  const id = createHash('sha256').update(key).digest('base64url')
  return { ...job, opts: { ...job.opts, deduplication: { id } } }
}
