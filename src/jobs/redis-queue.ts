import type * as Bull from 'bullmq'
import type { Redis } from 'ioredis'
import { importPeer } from '../common/optional-peer.js'
import type { Warn } from '../server/sparing-logger.js'
import {
  closeRedis,
  connectRedis,
  PATIENT,
  redisReply,
  redisUnavailable,
} from '../stores/redis-connection.js'
import { type Entry, FAILURES_KEPT, type Queue } from './queue.js'
import { FORMAT, processor, type Stored } from './redis-processor.js'
import { TICK_MEMORY_MS } from './scheduler.js'

interface RedisQueueOptions {
  readonly url: string
  readonly prefix: string
  readonly leaseMs: number
  readonly warn: Warn
}

const NAME = 'jobs'

/** Instances that start within this time of each other count as one start. */
const START_WINDOW_MS = 60_000

const FIRST_TIME = `
  redis.call('SET', KEYS[1], ARGV[1], 'NX', 'PX', ARGV[2])
  return redis.call('GET', KEYS[1])`

/** A queue on BullMQ. Adding fails at once while Redis is down, and working waits for it. */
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
  let patient: Redis | undefined

  async function ask<T>(question: (queue: Bull.Queue<Stored>) => Promise<T>): Promise<T> {
    if (redis.status !== 'ready') throw redisUnavailable(new Error('there is no connection'))
    queue ??= new bull.Queue<Stored>(NAME, { connection: redis, prefix }).on('error', () => {})
    try {
      return await redisReply(question(queue))
    } catch (error) {
      // A queue whose own start-up met the outage would go on failing.
      queue?.close().catch(() => {})
      queue = undefined
      throw error
    }
  }

  /** When the first instance of this window started: a time that is due for all of them. */
  async function startOf(name: string): Promise<number> {
    const key = `${prefix}:started:${name}`
    return Number(await redisReply(redis.eval(FIRST_TIME, 1, key, Date.now(), START_WINDOW_MS)))
  }

  return {
    async add(entry) {
      const stored: Stored = { format: FORMAT, json: entry.json }
      const due = entry.due === 'start' ? await startOf(entry.name) : entry.due
      const added = await ask((queue) => queue.add(entry.name, stored, jobOptions(entry, due)))
      return added.id as string
    },
    async work(runner) {
      patient = await connectRedis(url, PATIENT)
      const { process, backoffStrategy } = processor(bull, runner)
      worker = new bull.Worker<Stored>(NAME, process, {
        connection: patient,
        prefix,
        concurrency: runner.concurrency,
        lockDuration: leaseMs,
        stalledInterval: Math.ceil(leaseMs / 2),
        // Past this, the job is more likely the cause of its workers' deaths than their victim.
        maxStalledCount: 10,
        runRetryDelay: 1000,
        settings: { backoffStrategy },
      })
      worker.on('error', (error) => warn(error, 'The job worker cannot use Redis'))
    },
    async counts() {
      const states = ['waiting', 'prioritized', 'delayed', 'active', 'failed'] as const
      const counts = await ask((queue) => queue.getJobCounts(...states))
      const { waiting = 0, prioritized = 0, delayed = 0, active = 0, failed = 0 } = counts
      return { waiting: waiting + prioritized, delayed, running: active, failed }
    },
    async failed() {
      const jobs = await ask((queue) => queue.getFailed(0, FAILURES_KEPT - 1))
      return jobs.map(({ id, name, data, failedReason }) => ({
        id: id as string,
        name,
        payload: data.json && JSON.parse(data.json),
        error: failedReason,
      }))
    },
    async drain() {
      // Without Redis no job can be handed back, and its lease will do that later.
      await worker?.close(patient?.status !== 'ready')
    },
    async close() {
      await queue?.close()
      patient?.disconnect()
      await closeRedis(redis)
    },
  }
}

function jobOptions({ name, priority, delayMs, key }: Entry, due?: number): Bull.JobsOptions {
  const options = {
    jobId: crypto.randomUUID(),
    // BullMQ counts the other way, from 1.
    priority: 1001 - priority,
    // The worker's definition of the job decides, which may be newer than that of whoever added it.
    attempts: 2 ** 30,
    backoff: { type: 'custom' },
    delay: delayMs,
    deduplication: key === undefined ? undefined : { id: key },
    removeOnComplete: true,
    removeOnFail: FAILURES_KEPT,
  }
  if (due === undefined) return options
  // An id that is known is not added again, so the finished job is kept for late instances to meet.
  const removeOnComplete = { age: TICK_MEMORY_MS / 1000 }
  return { ...options, jobId: `${encodeURIComponent(name)}@${due}`, removeOnComplete }
}
