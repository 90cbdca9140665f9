import type { Redis, RedisOptions } from 'ioredis'
import { endsWithin } from '../common/alarm.js'
import { TenonError, unavailable } from '../common/error.js'
import { importPeer } from '../common/optional-peer.js'

/** How long a command waits for Redis to reply. */
const REDIS_TIMEOUT_MS = 2000

/** After this long without an answer, a connection counts as dead. */
const SOCKET_TIMEOUT_MS = REDIS_TIMEOUT_MS * 3

/** A command sent during an outage fails at once, and is never sent later. */
const FAIL_FAST = {
  enableOfflineQueue: false,
  maxRetriesPerRequest: 0,
  autoResendUnfulfilledCommands: false,
  // Drops a connection that has stopped answering, so that later commands need not wait for it.
  socketTimeout: SOCKET_TIMEOUT_MS,
} satisfies RedisOptions

/** For blocking or subscribing connections: commands wait until the outage is over. */
export const WAIT_FOR_RECONNECT = { maxRetriesPerRequest: null } satisfies RedisOptions

/**
 * Connects, and reconnects indefinitely. Resolves after the first attempt even if Redis is down,
 * but rejects if Redis refuses the password or the database number.
 */
export async function connectRedis(
  url: string,
  mode: typeof FAIL_FAST | typeof WAIT_FOR_RECONNECT = FAIL_FAST,
): Promise<Redis> {
  if (!/^rediss?:\/\//.test(url) || !URL.canParse(url)) {
    const message = 'The Redis URL is invalid. Write it as redis://user:password@host:6379.'
    throw new TenonError('INVALID_URL', message)
  }
  const { Redis } = await importPeer(() => import('ioredis'), {
    install: 'ioredis@6',
    feature: 'Redis',
  })
  const redis = new Redis(url, {
    connectTimeout: REDIS_TIMEOUT_MS,
    retryStrategy: (attempt) => Math.min(attempt * 50, 500),
    // After a failover this connection points at a replica. Reconnecting finds the new primary.
    reconnectOnError: ({ message }) => message.includes('READONLY'),
    ...mode,
  })
  const attempt = new Promise<Error | undefined>((resolve) => {
    // A proxy with no Redis behind it closes the connection, and ioredis emits no error.
    for (const event of ['ready', 'close']) redis.once(event, () => resolve(undefined))
    // Stays attached to swallow later errors: each one also rejects the command that it affects.
    redis.on('error', resolve)
  })
  const failure = (await endsWithin(SOCKET_TIMEOUT_MS, attempt)) ? await attempt : undefined
  if (failure?.name !== 'ReplyError') return redis
  redis.disconnect()
  const message = `Redis refused the connection (${failure.message}). Check its URL.`
  throw new TenonError('CANNOT_CONNECT', message)
}

/** The error to throw for a failed command. ioredis's error would leak the command's arguments. */
export function redisUnavailable(error: unknown): TenonError {
  return unavailable(`Redis is unavailable: ${(error as Error).message}`)
}

/** Awaits a command's reply. Rejects with `UNAVAILABLE` if the command fails or times out. */
export async function redisReply<T>(reply: Promise<T>): Promise<T> {
  try {
    // Timers fire before sockets are read, so check again in case the event loop was blocked.
    if ((await endsWithin(REDIS_TIMEOUT_MS, reply)) || (await endsWithin(50, reply)))
      return await reply
    throw new Error('it did not answer in time')
  } catch (error) {
    throw redisUnavailable(error)
  }
}

/** Closes the connection, first waiting for pending replies unless Redis is down. */
export async function closeRedis(redis: Redis): Promise<void> {
  if (redis.status === 'ready') await redisReply(redis.quit()).catch(() => {})
  redis.disconnect()
}
