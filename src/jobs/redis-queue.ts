import type * as Bull from 'bullmq'
import type { Redis } from 'ioredis'
import type { Warn } from '../common/logger.js'
import { importPeer } from '../common/optional-peer.js'
import {
  closeRedis,
  connectRedis,
  redisReply,
  redisUnavailable,
  WAIT_FOR_RECONNECT,
} from '../stores/redis-connection.js'
import { type Entry, FAILURES_KEPT, type Queue } from './queue.js'
import { FORMAT, processor, type Stored } from './redis-processor.js'
import { DEDUPLICATION_MS } from './scheduler.js'

interface RedisQueueOptions {
  readonly url: string
  readonly prefix: string
  readonly leaseMs: number
  readonly warn: Warn
}

const NAME = 'jobs'

/** Instances that start within this time of each other count as one start. */
const START_WINDOW_MS = 60_000

const SET_ONCE = `
  redis.call('SET', KEYS[1], ARGV[1], 'NX', 'PX', ARGV[2])
  return redis.call('GET', KEYS[1])`

/** A queue on BullMQ. While Redis is down, `add` fails immediately and the worker waits. */
export async function redisQueue(options: RedisQueueOptions): Promise<Queue> {
  const { url, leaseMs, warn } = options
  const prefix = options.prefix.replace(/:$/, '')
  const bull = await importPeer(() => import('bullmq'), {
    install: 'bullmq@6 ioredis@6',
    feature: 'Running jobs on Redis',
  })
  const redis = await connectRedis(url)
  let queue: Bull.Queue<Stored> | undefined
  let worker: Bull.Worker<Stored> | undefined
  let workerRedis: Redis | undefined

  async function call<T>(command: (queue: Bull.Queue<Stored>) => Promise<T>): Promise<T> {
    if (redis.status !== 'ready') throw redisUnavailable(new Error('there is no connection'))
    queue ??= new bull.Queue<Stored>(NAME, { connection: redis, prefix }).on('error', () => {})
    try {
      return await redisReply(command(queue))
    } catch (error) {
      // A queue that was initialised during the outage would keep failing, so recreate it.
      queue?.close().catch(() => {})
      queue = undefined
      throw error
    }
  }

  /** The start time of the first instance in this window, which all of them use as the due time. */
  async function startOf(name: string): Promise<number> {
    const key = `${prefix}:started:${name}`
    return Number(await redisReply(redis.eval(SET_ONCE, 1, key, Date.now(), START_WINDOW_MS)))
  }

  return {
    async add(entry) {
      const stored: Stored = { format: FORMAT, json: entry.json }
      const due = entry.due === 'start' ? await startOf(entry.name) : entry.due
      const added = await call((queue) => queue.add(entry.name, stored, jobOptions(entry, due)))
      return added.id as string
    },
    async work(runner) {
      workerRedis = await connectRedis(url, WAIT_FOR_RECONNECT)
      const { process, backoffStrategy } = processor(bull, runner)
      worker = new bull.Worker<Stored>(NAME, process, {
        connection: workerRedis,
        prefix,
        concurrency: runner.concurrency,
        lockDuration: leaseMs,
        stalledInterval: Math.ceil(leaseMs / 2),
        // A job that stalls more often than this is probably what is crashing its workers.
        maxStalledCount: 10,
        runRetryDelay: 1000,
        settings: { backoffStrategy },
      })
      worker.on('error', (error) => warn(error, 'The job worker cannot use Redis'))
    },
    async counts() {
      const states = ['waiting', 'prioritized', 'delayed', 'active', 'failed'] as const
      const counts = await call((queue) => queue.getJobCounts(...states))
      const { waiting = 0, prioritized = 0, delayed = 0, active = 0, failed = 0 } = counts
      return { waiting: waiting + prioritized, delayed, running: active, failed }
    },
    async failed() {
      const jobs = await call((queue) => queue.getFailed(0, FAILURES_KEPT - 1))
      return jobs.map(({ id, name, data, failedReason }) => ({
        id: id as string,
        name,
        payload: data.json && JSON.parse(data.json),
        error: failedReason,
      }))
    },
    async drain() {
      // Without Redis no job can be requeued, so force the close and let the leases expire.
      await worker?.close(workerRedis?.status !== 'ready')
    },
    async close() {
      await queue?.close()
      workerRedis?.disconnect()
      await closeRedis(redis)
    },
  }
}

function jobOptions({ name, priority, delayMs, key }: Entry, due?: number): Bull.JobsOptions {
  const options = {
    jobId: crypto.randomUUID(),
    // In BullMQ, 1 is the highest priority.
    priority: 1001 - priority,
    // The worker enforces `retries`, since its job definition may be newer than the producer's.
    attempts: 2 ** 30,
    backoff: { type: 'custom' },
    delay: delayMs,
    deduplication: key === undefined ? undefined : { id: key },
    removeOnComplete: true,
    removeOnFail: FAILURES_KEPT,
  }
  if (due === undefined) return options
  // BullMQ ignores a duplicate id, so keep the finished job to stop late instances adding it again.
  const removeOnComplete = { age: DEDUPLICATION_MS / 1000 }
  return { ...options, jobId: `${encodeURIComponent(name)}@${due}`, removeOnComplete }
}
