import type { Redis } from 'ioredis'
import type { Logger } from '../common/logger.js'
import { primariesOf } from './redis-client.js'
import { type OpenRedis, redisReply } from './redis-connection.js'

/** The store and the jobs share a Redis, and one warning is enough. */
const warned = new Set<string>()

/** Warns of settings with which Redis loses data, now or when it first answers. It never rejects. */
export async function warnOfDataLoss({ redis, target }: OpenRedis, logger: Logger): Promise<void> {
  if (!target.warns) return
  const address = target.nodes.map(({ host, port }) => `${host}:${port}`).join(',')

  async function check(): Promise<void> {
    const risks = new Set((await Promise.all(primariesOf(redis).map(risksOf))).flat())
    const id = `${address}/${target.sentinel?.name}`
    if (risks.size === 0 || warned.has(id)) return
    warned.add(id)
    const otherwise = 'If it is only a cache, add ?warnings=off to its URL.'
    logger.warn(
      { redis: address },
      `Redis at ${address} can lose data. ${[...risks].join(' ')} ${otherwise}`,
    )
  }

  if (redis.status === 'ready') await check()
  else redis.once('ready', check)
}

async function risksOf(server: Redis): Promise<string[]> {
  const ask = (command: string, ...args: string[]): Promise<unknown> =>
    redisReply(server.call(command, ...args)).catch(() => '')
  const info = String(await ask('info'))
  // Hosted services often forbid CONFIG, and an ACL may forbid INFO.
  const read = async (field: string, setting: string): Promise<unknown> =>
    new RegExp(`^${field}:(\\S+)`, 'm').exec(info)?.[1] ??
    Object.values(Object(await ask('config', 'get', setting))).at(-1)

  const [policy = 'noeviction', appendOnly] = await Promise.all([
    read('maxmemory_policy', 'maxmemory-policy'),
    read('aof_enabled', 'appendonly'),
  ])
  const risks: string[] = []
  if (policy !== 'noeviction') {
    risks.push(`It evicts keys when it is full (${policy}): set maxmemory-policy to noeviction.`)
  }
  if (appendOnly === '0' || appendOnly === 'no') {
    risks.push('A crash loses all since its last snapshot: set appendonly to yes.')
  }
  return risks
}
