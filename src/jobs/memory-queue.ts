import { setAlarm } from '../common/alarm.js'
import type { Logger } from '../server/reporter.js'
import {
  type Entry,
  FAILURES_KEPT,
  type FailedJob,
  type JobCounts,
  type Queue,
  type Worker,
} from './queue.js'

interface Queued extends Entry {
  readonly id: string
  readonly attempt: number
}

/** The queue of one process. What it holds ends with the process. */
export class MemoryQueue implements Queue {
  readonly #logger: Logger
  /** By priority, each in order of arrival. */
  readonly #waiting = new Map<number, Set<Queued>>()
  /** Cancels the alarm of each delayed job. */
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
    const twin = this.#idsByKey.get(entry.key)
    if (twin) return twin
    const id = crypto.randomUUID()
    if (entry.key) this.#idsByKey.set(entry.key, id)
    this.#place({ ...entry, id, attempt: 1 }, entry.delayMs)
    return id
  }

  async work(worker: Worker): Promise<void> {
    this.#worker = worker
    this.#fill()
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

  /** No other process will run the jobs that are waiting, so this one goes on until none is. */
  async drain(): Promise<void> {
    while (this.#running.size > 0) await Promise.all(this.#running)
  }

  async close(): Promise<void> {
    this.#worker = undefined
    const { waiting, delayed, running } = await this.counts()
    for (const cancel of this.#delayed) cancel()
    const lost = waiting + delayed + running + this.#interrupted
    if (lost > 0)
      this.#logger.warn({ lost }, `Unfinished jobs were lost: ${lost}. Set REDIS_URL to keep them.`)
  }

  #place(job: Queued, delayMs: number): void {
    if (delayMs > 0) {
      const cancel = setAlarm(Date.now() + delayMs, () => {
        this.#delayed.delete(cancel)
        this.#place(job, 0)
      })
      this.#delayed.add(cancel)
      return
    }
    this.#waiting.set(job.priority, (this.#waiting.get(job.priority) ?? new Set<Queued>()).add(job))
    this.#fill()
  }

  #fill(): void {
    while (
      this.#worker &&
      this.#running.size < this.#worker.concurrency &&
      this.#waiting.size > 0
    ) {
      const running = this.#run(this.#takeNext(), this.#worker).then(() => {
        this.#running.delete(running)
        this.#fill()
      })
      this.#running.add(running)
    }
  }

  #takeNext(): Queued {
    const priority = Math.max(...this.#waiting.keys())
    const line = this.#waiting.get(priority) as Set<Queued>
    const job = line.values().next().value as Queued
    line.delete(job)
    if (line.size === 0) this.#waiting.delete(priority)
    return job
  }

  async #run(job: Queued, worker: Worker): Promise<void> {
    // A long queue of quick jobs must not keep requests from being served.
    await new Promise((resolve) => setTimeout(resolve))
    const outcome = await worker.attempt(job)
    if (outcome.kind === 'retry')
      return this.#place({ ...job, attempt: job.attempt + 1 }, outcome.waitMs)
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
