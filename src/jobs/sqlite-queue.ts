import { setTimeout as sleep } from 'node:timers/promises'
import { type Logger, throttledWarn, type Warn } from '../common/logger.js'
import { batched } from './batched.js'
import { lostLeaseReporter } from './lost-lease.js'
import type {
  Entry,
  FailedJob,
  JobCounts,
  Outcome,
  QueueOptions,
  SharedQueue,
  Worker,
} from './queue.js'
import type { Changed, Claimed, SqliteJobTable } from './sqlite-table.js'

/** How soon a worker sees a job that another process has added. */
const POLL_MS = 200
const TIDY_MS = 60_000
const LONGEST_GRACE_MS = 1000

/** A queue in the application's SQLite file, which several processes can work on. */
export class SqliteQueue implements SharedQueue {
  readonly #table: SqliteJobTable
  readonly #leaseMs: number
  readonly #logger: Logger
  readonly #warn: Warn
  readonly #reportLostLease: (id: string) => void
  readonly #running = new Set<Promise<void>>()
  /** The jobs whose attempt is not over. */
  readonly #leased = new Set<Claimed>()
  #working: Promise<void> | undefined
  #renewal: ReturnType<typeof setInterval> | undefined
  #wake = (): void => {}
  #tidiedAt = 0
  #isDraining = false
  #isClosed = false

  constructor(table: SqliteJobTable, { leaseMs, logger }: QueueOptions) {
    this.#table = table
    this.#leaseMs = leaseMs
    this.#logger = logger
    this.#warn = throttledWarn(logger)
    this.#reportLostLease = lostLeaseReporter(logger)
  }

  readonly add = batched(async (entries: Entry[]) => {
    const ids = await this.#table.insert(entries)
    this.#wake()
    return ids
  })

  async stateOf(id: string): Promise<'absent' | 'queued' | 'ended'> {
    const state = await this.#table.stateOf(id)
    if (state === undefined) return 'absent'
    return state === 'failed' ? 'ended' : 'queued'
  }

  removeFailed(id: string): Promise<void> {
    return this.#table.removeFailed(id)
  }

  async work(worker: Worker): Promise<void> {
    this.#renewal = setInterval(() => this.#renew().catch(this.#warnOfOutage), this.#leaseMs / 5)
    this.#working = this.#work(worker)
  }

  counts(): Promise<JobCounts> {
    return this.#table.counts()
  }

  failed(): Promise<FailedJob[]> {
    return this.#table.failed()
  }

  async drain(): Promise<void> {
    this.#isDraining = true
    this.#wake()
    await this.#working
    await Promise.all(this.#running)
  }

  async close(): Promise<void> {
    this.#isClosed = true
    clearInterval(this.#renewal)
  }

  async #work(worker: Worker): Promise<void> {
    while (!this.#isDraining) {
      // Made first, so that a job which is added meanwhile is not missed.
      const woken = new Promise<void>((resolve) => {
        this.#wake = resolve
      })
      const waitMs = await this.#fill(worker).catch(this.#warnOfOutage)
      const timer = setTimeout(this.#wake, Math.min(waitMs ?? POLL_MS, POLL_MS))
      await woken
      clearTimeout(timer)
      // SQLite is synchronous, so a long queue of quick jobs would starve requests.
      await new Promise((resolve) => setImmediate(resolve))
    }
  }

  /** Starts as many jobs as there is room for. Returns how soon there may be more to do. */
  async #fill(worker: Worker): Promise<number> {
    const { names, concurrency } = worker
    if (Date.now() - this.#tidiedAt > TIDY_MS) {
      this.#tidiedAt = Date.now()
      for (const job of await this.#table.failUnknown(names)) this.#reportFailure(job, worker)
      await this.#table.prune()
    }
    const { hasWaiting, dueInMs } = await this.#table.survey(names)
    const graceMs = Math.min(Math.ceil(this.#leaseMs / 2), LONGEST_GRACE_MS)
    for (const job of dueInMs > 0 ? [] : await this.#table.advance(graceMs)) {
      this.#reportLostLease(job.id)
      if (job.state === 'failed') this.#reportFailure(job, worker)
    }
    const room = concurrency - this.#running.size
    if (!hasWaiting || room <= 0 || this.#isDraining) return Math.max(0, dueInMs)
    for (const job of await this.#table.claim(names, room, this.#leaseMs)) {
      const running = this.#run(job, worker).then(() => {
        this.#running.delete(running)
        this.#wake()
      })
      this.#running.add(running)
    }
    return Math.max(0, dueInMs)
  }

  async #run(job: Claimed, worker: Worker): Promise<void> {
    this.#leased.add(job)
    const outcome = await worker.attempt({ ...job, json: job.json ?? undefined })
    this.#leased.delete(job)
    // If the end cannot be recorded, the job goes to another worker when its lease runs out.
    while (!this.#isClosed) {
      const wasHeld = await this.#record(job, outcome).catch(this.#warnOfOutage)
      if (wasHeld === false) this.#reportLostLease(job.id)
      if (wasHeld && outcome.kind === 'failed') worker.onFailed?.(job, outcome.error)
      if (wasHeld !== undefined) return
      await sleep(POLL_MS)
    }
  }

  #record(job: Claimed, outcome: Outcome): Promise<boolean> {
    return outcome.kind === 'done' ? this.#remove(job) : this.#table.release(job, outcome)
  }

  readonly #remove = batched((jobs: Claimed[]) => this.#table.remove(jobs))

  async #renew(): Promise<void> {
    const jobs = [...this.#leased]
    if (jobs.length === 0) return
    const held = new Set(await this.#table.renew(jobs, this.#leaseMs))
    for (const job of jobs) {
      if (!held.has(job.lease) && this.#leased.delete(job)) this.#reportLostLease(job.id)
    }
  }

  #reportFailure({ id, name, messageId, error }: Changed, worker: Worker): void {
    this.#logger.error({ job: name, id }, `Job "${name}" failed. ${error}`)
    worker.onFailed?.({ id, messageId }, `${error}`)
  }

  readonly #warnOfOutage = (error: unknown): undefined => {
    if (!this.#isClosed) this.#warn(error, 'The job worker cannot use SQLite')
  }
}
