import type { Logger } from '../common/logger.js'
import type { Job, JobRun } from './job.js'
import { readPayload } from './payload.js'
import type { Delivery, Outcome } from './queue.js'

const LONGEST_BACKOFF_MS = 3_600_000

/** Runs jobs and tracks the running ones, so that a shutdown can interrupt them. */
export class Attempts {
  readonly #logger: Logger
  readonly #running = new Set<AbortController>()
  #interruption: Error | undefined

  constructor(logger: Logger) {
    this.#logger = logger
  }

  /** Runs a job once. It rejects as soon as the job's signal aborts, whether or not the job stops. */
  async run(job: Job, given: Omit<JobRun, 'signal'>): Promise<unknown> {
    if (this.#interruption) throw this.#interruption
    const controller = new AbortController()
    const { signal } = controller
    const expire = (): void =>
      controller.abort(
        new DOMException(`The job took more than ${job.timeoutMs} ms.`, 'TimeoutError'),
      )
    const timer = job.timeoutMs === undefined ? undefined : setTimeout(expire, job.timeoutMs)
    this.#running.add(controller)
    try {
      return await new Promise((resolve, reject) => {
        signal.addEventListener('abort', () => reject(signal.reason))
        Promise.resolve(job.run({ ...given, signal })).then(resolve, reject)
      })
    } finally {
      clearTimeout(timer)
      this.#running.delete(controller)
    }
  }

  /** Runs a job from the queue, and returns whether it is done, failed or should be retried. */
  async process(job: Job, { id, name, json, attempt }: Delivery): Promise<Outcome> {
    const { retries = 0, backoffMs = 1000 } = job
    // An invalid payload is not retried: it would fail again.
    let mayRetry = false
    try {
      const payload = await readPayload(name, job, json)
      mayRetry = attempt <= retries
      await this.run(job, { id, attempt, payload })
      return { kind: 'done' }
    } catch (err) {
      if (err && err === this.#interruption) return { kind: 'interrupted' }
      // Neither database stores a NUL or, in JSON, half of a surrogate pair.
      const error = String(Object(err).message ?? err).replace(/[\0\p{Surrogate}]/gu, '\uFFFD')
      const fields = { err, job: name, id, attempt }
      if (!mayRetry) {
        this.#logger.error(fields, `Job "${name}" failed`)
        return { kind: 'failed', error }
      }
      this.#logger.warn(fields, `Job "${name}" failed, and will be tried again`)
      return {
        kind: 'retry',
        error,
        waitMs: Math.min(backoffMs * 2 ** (attempt - 1), LONGEST_BACKOFF_MS),
      }
    }
  }

  interrupt(): void {
    this.#interruption = new DOMException('The process is shutting down.', 'AbortError')
    for (const controller of this.#running) controller.abort(this.#interruption)
  }
}
