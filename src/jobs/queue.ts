/** A job to add to a queue. */
export interface Entry {
  readonly name: string
  /** The payload as JSON, absent for none. */
  readonly json: string | undefined
  readonly priority: number
  readonly delayMs: number
  /** The entry is dropped if another with this key is waiting or running. */
  readonly key?: string | undefined
  /** For a scheduled job, when it was due. Deduplicates the run across instances. */
  readonly due?: number | 'start' | undefined
}

/** One attempt at a job, as the queue passes it to a worker. */
export interface Delivery {
  readonly id: string
  readonly name: string
  readonly json: string | undefined
  readonly attempt: number
}

/** How an attempt ended. One that was `interrupted` by a shutdown does not count. */
export type Outcome =
  | { readonly kind: 'done' | 'interrupted' }
  | { readonly kind: 'retry'; readonly error: string; readonly waitMs: number }
  | { readonly kind: 'failed'; readonly error: string }

export interface Worker {
  readonly concurrency: number
  hasJob(name: string): boolean
  /** It never rejects. */
  attempt(delivery: Delivery): Promise<Outcome>
}

/** How many jobs are in each state. */
export interface JobCounts {
  readonly waiting: number
  /** Waiting for a delay or a retry backoff to pass. */
  readonly delayed: number
  readonly running: number
  /** Jobs that have used up their attempts. Only the last 1,000 are counted. */
  readonly failed: number
}

/** A job that has used up its attempts. */
export interface FailedJob {
  readonly id: string
  readonly name: string
  /** Parsed from JSON, without reviving dates or bigints. */
  readonly payload: unknown
  readonly error: string
}

export const FAILURES_KEPT = 1000

/** Where jobs wait: in this process or in Redis. */
export interface Queue {
  /** Returns the job's id. */
  add(entry: Entry): Promise<string>
  work(worker: Worker): Promise<void>
  counts(): Promise<JobCounts>
  /** The latest first. */
  failed(): Promise<FailedJob[]>
  /** Resolves once the worker has finished every job that it will run before closing. */
  drain(): Promise<void>
  close(): Promise<void>
}
