import { DEFAULT_PREFIX } from '../../stores/driver-store.js'
import { closeRedis, openRedis, redisReply } from '../../stores/redis-connection.js'
import {
  type Broker,
  type BrokerOptions,
  brokerSettings,
  newLogName,
  PAGE_SIZE,
  REMEMBERED_IDS,
  RoomListeners,
} from '../broker.js'

// A room's log (its name, its count and its entries by number) is one hash, so it expires whole.
// One script numbers, stores and publishes an entry, so every instance sees the same order.

const OPEN_LOG = `
redis.call('HSETNX', KEYS[1], 'log', ARGV[1])
redis.call('PEXPIRE', KEYS[1], ARGV[2])
local log = redis.call('HGET', KEYS[1], 'log')`

const APPEND = `${OPEN_LOG}
if ARGV[6] ~= '' then
  if redis.call('HSETNX', KEYS[1], 'id:' .. ARGV[6], 1) == 0 then return end
  local slot = 'slot:' .. redis.call('HINCRBY', KEYS[1], 'ids', 1) % ${REMEMBERED_IDS}
  local oldest = redis.call('HGET', KEYS[1], slot)
  if oldest then redis.call('HDEL', KEYS[1], 'id:' .. oldest) end
  redis.call('HSET', KEYS[1], slot, ARGV[6])
end
local seq = redis.call('HINCRBY', KEYS[1], 'seq', 1)
redis.call('HSET', KEYS[1], seq, ARGV[5])
local old = seq - tonumber(ARGV[3])
while redis.call('HDEL', KEYS[1], old) == 1 do old = old - 1 end
redis.call('PUBLISH', ARGV[4], log .. ' ' .. string.format('%d', seq) .. ' ' .. ARGV[5])`

const READ = `${OPEN_LOG}
local page = { log, redis.call('HGET', KEYS[1], 'seq') or '0' }
for step = 1, log == ARGV[3] and ${PAGE_SIZE} or 0 do
  local text = redis.call('HGET', KEYS[1], tonumber(ARGV[4]) + step)
  if not text then break end
  page[step + 2] = text
end
return page`

/** A subscriber sends no commands, so without pings it would not notice a dead connection. */
const PING_MS = 10_000

/** A broker that every instance with the same Redis and `prefix` shares. It needs `ioredis`. */
export async function redisBroker(
  url: string,
  options: BrokerOptions & { readonly prefix?: string } = {},
): Promise<Broker> {
  const { replay, ttlMs } = brokerSettings('redisBroker()', options, ['prefix'])
  const { redis, connectSubscriber } = await openRedis(url)
  const subscriber = await connectSubscriber()
  const keyOf = (room: string): string => `${options.prefix ?? DEFAULT_PREFIX}room:v1:${room}`
  // Unlike keys, channels are shared by all the databases of a Redis.
  const channelOf = (room: string): string => `${subscriber.options.db ?? 0}:${keyOf(room)}`
  const listeners = new RoomListeners()
  const ignore = (): void => {}
  const pinging = setInterval(() => subscriber.ping().catch(ignore), PING_MS).unref()

  const run = (script: string, room: string, values: (string | number)[]): Promise<unknown> =>
    redisReply(redis.eval(script, 1, keyOf(room), newLogName(), ttlMs, ...values))

  function unsubscribeIfUnused(channel: string): void {
    if (!listeners.has(channel)) subscriber.unsubscribe(channel).catch(ignore)
  }

  subscriber.on('message', (channel: string, message: string) => {
    const [head = '', log = '', seq] = /^(\w+) (\d+) /.exec(message) ?? []
    const entry = { log, seq: Number(seq), text: message.slice(head.length) }
    for (const listener of (head && listeners.get(channel)) || []) listener.entry(entry)
    unsubscribeIfUnused(channel)
  })
  subscriber.on('ready', async () => {
    for (const channel of [...listeners.keys()]) {
      await subscriber.subscribe(channel).catch(ignore)
      for (const listener of listeners.get(channel) ?? []) listener.doubt()
    }
  })

  return {
    dropsRepeats: true,
    async append(room, text, id = '') {
      await run(APPEND, room, [replay, channelOf(room), text, id])
    },
    async read(room, after = { log: '', seq: 0 }) {
      const [log = '', seq, ...texts] = (await run(READ, room, [after.log, after.seq])) as string[]
      const entries = texts.map((text, index) => ({ log, seq: after.seq + index + 1, text }))
      return { head: { log, seq: Number(seq) }, entries }
    },
    async listen(room, listener) {
      const channel = channelOf(room)
      const stop = (): void => {
        listeners.remove(channel, listener)
        unsubscribeIfUnused(channel)
      }
      listeners.add(channel, listener)
      await redisReply(subscriber.subscribe(channel)).catch((error) => {
        stop()
        throw error
      })
      return stop
    },
    async close() {
      clearInterval(pinging)
      subscriber.disconnect()
      await closeRedis(redis)
    },
  }
}
