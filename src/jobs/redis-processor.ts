import type * as Bull from 'bullmq'
import type { Worker } from './queue.js'

export const FORMAT = 1

/** The data of a job in Redis. */
export interface Stored {
  readonly format: number
  readonly json?: string | undefined
  /** When a worker first failed to recognise the job, which may be long after it was queued. */
  readonly unknownSince?: number
}

/** How long an unrecognised job is requeued, in case a newer instance can run it. */
const DEPLOYMENT_MS = 3_600_000
const REQUEUE_DELAY_MS = 5000

interface Processor {
  readonly process: Bull.Processor<Stored>
  readonly backoffStrategy: Bull.BackoffStrategy
}

/** Adapts a worker to BullMQ, which expects each unsuccessful outcome as a class of error. */
export function processor(bull: typeof Bull, worker: Worker): Processor {
  const waits = new WeakMap<object, number>()

  async function requeue(job: Bull.Job<Stored>, delayMs: number): Promise<never> {
    await job.moveToDelayed(Date.now() + delayMs, job.token)
    throw new bull.DelayedError()
  }

  return {
    backoffStrategy: (_attempts, _type, error) => waits.get(error as Error) ?? 0,
    async process(job) {
      const { id = '', name, data, attemptsMade } = job
      if (data.format !== FORMAT || !worker.hasJob(name)) {
        const { unknownSince = Date.now() } = data
        await job.updateData({ ...data, unknownSince })
        if (Date.now() - unknownSince < DEPLOYMENT_MS) return requeue(job, REQUEUE_DELAY_MS)
        throw new bull.UnrecoverableError('No worker knows this job.')
      }
      const outcome = await worker.attempt({ id, name, json: data.json, attempt: attemptsMade + 1 })
      if (outcome.kind === 'interrupted') return requeue(job, 0)
      if (outcome.kind === 'failed') throw new bull.UnrecoverableError(outcome.error)
      if (outcome.kind !== 'retry') return undefined
      const error = new Error(outcome.error)
      waits.set(error, outcome.waitMs)
      throw error
    },
  }
}
