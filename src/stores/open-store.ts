import { checkOptionNames } from '../common/error.js'
import { parseDatabaseUrl } from '../db/database-url.js'
import type { SharedStoreOptions } from './driver-store.js'
import { memoryStore } from './memory.js'
import { redisStore } from './redis.js'
import { sqlStore } from './sql.js'
import type { Store } from './store.js'

/** Options of `openStore`. */
export interface OpenStoreOptions extends SharedStoreOptions {
  /** Defaults to `process.env`. */
  readonly env?: { readonly REDIS_URL?: string; readonly DATABASE_URL?: string }
}

/** Redis if `REDIS_URL` is set, else SQL if `DATABASE_URL` is, else memory. */
export async function openStore(options: OpenStoreOptions = {}): Promise<Store> {
  checkOptionNames('openStore()', options, ['env', 'prefix'])
  const { env = process.env, prefix } = options
  if (env.REDIS_URL) return redisStore(env.REDIS_URL, { prefix })
  if (!env.DATABASE_URL) return memoryStore()
  const target = parseDatabaseUrl(env.DATABASE_URL)
  if (target.dialect === 'postgres') return sqlStore(target.url, { prefix })
  // A SQLite file has one writer at a time. If the store shared the application's file, it would
  // deadlock with the transaction of the handler that is using it.
  return target.path === ':memory:'
    ? memoryStore()
    : sqlStore(`file:${target.path}-store`, { prefix })
}
