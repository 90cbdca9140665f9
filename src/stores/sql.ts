import { checkOptionNames } from '../common/error.js'
import { loadKysely } from '../db/kysely.js'
import { openDatabase } from '../db/open-database.js'
import { DEFAULT_PREFIX, type SharedStoreOptions, storeFromDriver } from './driver-store.js'
import type { Store } from './store.js'

/**
 * A store in the table `tenon_store` of a SQLite file or a PostgreSQL database. It has connections
 * of its own, so what it writes is never part of the application's transactions.
 */
export async function sqlStore(url: string, options: SharedStoreOptions = {}): Promise<Store> {
  checkOptionNames('sqlStore()', options, ['prefix'])
  await loadKysely()
  const { sqlDriver } = await import('./sql-driver.js')
  const db = await openDatabase({ url, queryTimeoutMs: 5000 })
  return storeFromDriver(sqlDriver(db), options.prefix ?? DEFAULT_PREFIX)
}
