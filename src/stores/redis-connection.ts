import type { Redis, RedisOptions } from 'ioredis'
import { endsWithin } from '../common/alarm.js'
import { TenonError, unavailable } from '../common/error.js'
import { importPeer } from '../common/optional-peer.js'

/** The longest that a command waits for a Redis that has gone silent. */
const REDIS_TIMEOUT_MS = 2000

/** After this long without an answer, a connection counts as dead. */
const SILENCE_MS = REDIS_TIMEOUT_MS * 3

/** A command sent during an outage fails at once, and is never sent later. */
const FAIL_FAST = {
  enableOfflineQueue: false,
  maxRetriesPerRequest: 0,
  autoResendUnfulfilledCommands: false,
  // Drops a connection that has stopped answering, so that later commands need not wait for it.
  socketTimeout: SILENCE_MS,
} satisfies RedisOptions

/** For a connection that blocks or subscribes: its commands wait for as long as an outage lasts. */
export const PATIENT = { maxRetriesPerRequest: null } satisfies RedisOptions

/**
 * Connects, and reconnects for as long as it takes. It resolves after the first attempt even if
 * Redis is down, but rejects if Redis refuses the password or the database number.
 */
export async function connectRedis(
  url: string,
  manner: typeof FAIL_FAST | typeof PATIENT = FAIL_FAST,
): Promise<Redis> {
  if (!/^rediss?:\/\//.test(url) || !URL.canParse(url)) {
    const message = 'The Redis URL is not one. Write it as redis://user:password@host:6379.'
    throw new TenonError('INVALID_URL', message)
  }
  const { Redis } = await importPeer(() => import('ioredis'), {
    install: 'ioredis@6',
    feature: 'Redis',
  })
  const redis = new Redis(url, {
    connectTimeout: REDIS_TIMEOUT_MS,
    retryStrategy: (attempt) => Math.min(attempt * 50, 500),
    // After a failover this connection leads to a replica, and only a new one finds the primary.
    reconnectOnError: ({ message }) => message.includes('READONLY'),
    ...manner,
  })
  const attempt = new Promise<Error | undefined>((resolve) => {
    // A proxy with no Redis behind it hangs up, which is no error to ioredis.
    for (const event of ['ready', 'close']) redis.once(event, () => resolve(undefined))
    // This listener stays: every failure also reaches whoever sent the command.
    redis.on('error', resolve)
  })
  const failure = (await endsWithin(SILENCE_MS, attempt)) ? await attempt : undefined
  if (failure?.name !== 'ReplyError') return redis
  redis.disconnect()
  const message = `Redis refused the connection (${failure.message}). Check its URL.`
  throw new TenonError('CANNOT_CONNECT', message)
}

/** The error to throw for a command that failed. ioredis's own holds the command's arguments. */
export function redisUnavailable(error: unknown): TenonError {
  return unavailable(`Redis is unavailable: ${(error as Error).message}`)
}

/** The reply to a command. It rejects with `UNAVAILABLE` if the command fails or Redis is silent. */
export async function redisReply<T>(reply: Promise<T>): Promise<T> {
  try {
    // Timers fire before sockets are read, so a process that was busy must look once more.
    if ((await endsWithin(REDIS_TIMEOUT_MS, reply)) || (await endsWithin(50, reply)))
      return await reply
    throw new Error('it did not answer in time')
  } catch (error) {
    throw redisUnavailable(error)
  }
}

/** Waits for the replies that are due, unless Redis is down. */
export async function closeRedis(redis: Redis): Promise<void> {
  if (redis.status === 'ready') await redisReply(redis.quit()).catch(() => {})
  redis.disconnect()
}
