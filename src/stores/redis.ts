import { checkOptionNames } from '../common/error.js'
import type { Driver } from './driver.js'
import { DEFAULT_PREFIX, type SharedStoreOptions, storeFromDriver } from './driver-store.js'
import { COUNTER } from './record.js'
import { closeRedis, connectRedis, redisReply } from './redis-connection.js'
import type { Store } from './store.js'

// In both scripts an empty argument means `undefined`. A record is never empty.

const SWAP = `
  local expected, record, ttl = ARGV[1], ARGV[2], ARGV[3]
  if (redis.call('GET', KEYS[1]) or '') ~= expected then return 0 end
  if record == '' then redis.call('DEL', KEYS[1])
  elseif ttl == '' then redis.call('SET', KEYS[1], record, 'KEEPTTL')
  else redis.call('SET', KEYS[1], record, 'PX', ttl) end
  return 1`

const INCREMENT = `
  local mark, by, ttl = ARGV[1], ARGV[2], ARGV[3]
  local record = redis.call('GET', KEYS[1])
  if record and record:sub(1, #mark) ~= mark then return nil end
  local count = string.format('%.0f', (record and record:sub(#mark + 1) or 0) + by)
  if record or ttl == '' then redis.call('SET', KEYS[1], mark .. count, 'KEEPTTL')
  else redis.call('SET', KEYS[1], mark .. count, 'PX', ttl) end
  return { count, redis.call('PTTL', KEYS[1]) }`

/** A store on Redis 6.2 or later. It needs `ioredis`, and reconnects by itself. */
export async function redisStore(url: string, options: SharedStoreOptions = {}): Promise<Store> {
  checkOptionNames('redisStore()', options, ['prefix'])
  const redis = await connectRedis(url)
  const send = async <T>(reply: Promise<unknown>): Promise<T | undefined> =>
    ((await redisReply(reply)) ?? undefined) as T | undefined

  const driver: Driver = {
    kind: 'redis',
    read: (key) => send(redis.get(key)),
    write: (key, record, ttlMs) =>
      send(ttlMs ? redis.set(key, record, 'PX', ttlMs) : redis.set(key, record)),
    swap: async (key, { expected = '', record = '', ttlMs }) =>
      (await send(redis.eval(SWAP, 1, key, expected, record, ttlMs ?? ''))) === 1,
    take: (key) => send(redis.getdel(key)),
    async increment(key, by, ttlMs) {
      const reply = await send<[string, number]>(
        redis.eval(INCREMENT, 1, key, COUNTER, by, ttlMs ?? ''),
      )
      return reply && { count: Number(reply[0]), ttlMs: reply[1] < 0 ? undefined : reply[1] }
    },
    async hasKeys(prefix) {
      const pattern = `${prefix.replace(/[\\*?[\]]/g, '\\$&')}*`
      for (let cursor = '0'; ; ) {
        const [next, keys] = await redisReply(redis.scan(cursor, 'MATCH', pattern, 'COUNT', 10_000))
        if (keys.length > 0 || next === '0') return keys.length > 0
        cursor = next
      }
    },
    close: () => closeRedis(redis),
  }
  // Jobs and rooms share the prefix, so a key such as `jobs:failed` must not collide with theirs.
  return storeFromDriver(driver, `${options.prefix ?? DEFAULT_PREFIX}store:`)
}
