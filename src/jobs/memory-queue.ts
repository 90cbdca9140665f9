import { setAlarm } from '../common/alarm.js'
import type { Logger } from '../common/logger.js'
import {
  type Entry,
  FAILURES_KEPT,
  type FailedJob,
  type JobCounts,
  type Queue,
  type Worker,
} from './queue.js'

interface Queued extends Entry {
  readonly attempt: number
}

/** An in-process queue. Its jobs are lost when the process exits. */
export class MemoryQueue implements Queue {
  readonly #logger: Logger
  /** By priority, each in order of arrival. */
  readonly #waiting = new Map<number, Set<Queued>>()
  /** Functions that cancel the timers of delayed jobs. */
  readonly #delayed = new Set<() => void>()
  readonly #running = new Set<Promise<void>>()
  readonly #failed: FailedJob[] = []
  readonly #idsByKey = new Map<string | undefined, string>()
  #worker: Worker | undefined
  #interrupted = 0

  constructor(logger: Logger) {
    this.#logger = logger
  }

  async add(entry: Entry): Promise<string> {
    const duplicate = this.#idsByKey.get(entry.key)
    if (duplicate) return duplicate
    if (entry.key) this.#idsByKey.set(entry.key, entry.id)
    this.#enqueue({ ...entry, attempt: 1 }, entry.delayMs)
    return entry.id
  }

  async work(worker: Worker): Promise<void> {
    this.#worker = worker
    this.#runWaiting()
  }

  async counts(): Promise<JobCounts> {
    return {
      waiting: [...this.#waiting.values()].reduce((sum, { size }) => sum + size, 0),
      delayed: this.#delayed.size,
      running: this.#running.size,
      failed: this.#failed.length,
    }
  }

  async failed(): Promise<FailedJob[]> {
    return [...this.#failed]
  }

  /** Runs the waiting jobs too, since no other process will. */
  async drain(): Promise<void> {
    while (this.#running.size > 0) await Promise.all(this.#running)
  }

  async close(): Promise<void> {
    this.#worker = undefined
    const { waiting, delayed, running } = await this.counts()
    for (const cancel of this.#delayed) cancel()
    const lost = waiting + delayed + running + this.#interrupted
    if (lost > 0)
      this.#logger.warn(
        { lost },
        `Unfinished jobs were lost: ${lost}. To keep them, give createJobs() a db, or set REDIS_URL.`,
      )
  }

  #enqueue(job: Queued, delayMs: number): void {
    if (delayMs > 0) {
      const cancel = setAlarm(Date.now() + delayMs, () => {
        this.#delayed.delete(cancel)
        this.#enqueue(job, 0)
      })
      this.#delayed.add(cancel)
      return
    }
    this.#waiting.set(job.priority, (this.#waiting.get(job.priority) ?? new Set<Queued>()).add(job))
    this.#runWaiting()
  }

  #runWaiting(): void {
    while (
      this.#worker &&
      this.#running.size < this.#worker.concurrency &&
      this.#waiting.size > 0
    ) {
      const running = this.#run(this.#takeNext(), this.#worker).then(() => {
        this.#running.delete(running)
        this.#runWaiting()
      })
      this.#running.add(running)
    }
  }

  #takeNext(): Queued {
    const priority = Math.max(...this.#waiting.keys())
    const bucket = this.#waiting.get(priority) as Set<Queued>
    const job = bucket.values().next().value as Queued
    bucket.delete(job)
    if (bucket.size === 0) this.#waiting.delete(priority)
    return job
  }

  async #run(job: Queued, worker: Worker): Promise<void> {
    // Yields to the event loop, so that a long queue of quick jobs does not starve requests.
    await new Promise((resolve) => setTimeout(resolve))
    const outcome = await worker.attempt(job)
    if (outcome.kind === 'retry')
      return this.#enqueue({ ...job, attempt: job.attempt + 1 }, outcome.waitMs)
    this.#idsByKey.delete(job.key)
    if (outcome.kind === 'interrupted') {
      this.#worker = undefined
      this.#interrupted++
    }
    if (outcome.kind !== 'failed') return
    const { id, name, json } = job
    this.#failed.unshift({ id, name, payload: json && JSON.parse(json), error: outcome.error })
    this.#failed.splice(FAILURES_KEPT)
  }
}
