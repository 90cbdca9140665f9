import { sleep } from '../common/sleep.js'
import type { RedisClient } from '../stores/redis-client.js'
import { redisReply } from '../stores/redis-connection.js'
import type { Queue } from './queue.js'
import {
  DEDUPLICATION_MS,
  runOf,
  type Scheduled,
  START_WINDOW_MS,
  type Timetable,
} from './scheduler.js'

const SET_ONCE = `
  redis.call('SET', KEYS[1], ARGV[1], 'NX', 'PX', ARGV[2])
  return redis.call('GET', KEYS[1])`

/** Records a time. Returns the one before, if that is earlier and was for the same schedule. */
const ADVANCE = `
  local schedule, last = unpack(redis.call('HMGET', KEYS[1], 'schedule', 'last'))
  if schedule == ARGV[1] and tonumber(last) >= tonumber(ARGV[2]) then return nil end
  redis.call('HSET', KEYS[1], 'schedule', ARGV[1], 'last', ARGV[2])
  return schedule == ARGV[1] and last`

/** How long an instance that is running gets to record a time that has only just come. */
const RECORDING_MS = 200

/** Every instance adds each run, and the queue drops the duplicates. A missed time is reported. */
export function redisTimetable(redis: RedisClient, queue: Queue, prefix: string): Timetable {
  /** Notes that all times up to `time` are dealt with, and returns the first that was not. */
  async function advance({ entry, schedule }: Scheduled, time: number): Promise<number> {
    const key = `${prefix}:schedule:v1:${entry.name}`
    const last = await redisReply(redis.eval(ADVANCE, 1, key, schedule.description, time))
    return (last === null ? undefined : schedule.after(Number(last))) ?? Infinity
  }

  return {
    retryForMs: DEDUPLICATION_MS / 2,
    async resume(job, startedAt) {
      await sleep(RECORDING_MS, undefined)
      const first = await advance(job, startedAt)
      if (first <= startedAt) job.onMissed(first, false)
    },
    async fire(job, due) {
      await queue.add(runOf(job, due))
      const first = await advance(job, due)
      if (first < due) job.onMissed(first, false)
    },
    async fireAtStart(job) {
      // All use the start time of the first instance in this window as the due time.
      const key = `${prefix}:started:${job.entry.name}`
      const due = await redisReply(redis.eval(SET_ONCE, 1, key, Date.now(), START_WINDOW_MS))
      await queue.add(runOf(job, Number(due)))
    },
  }
}
