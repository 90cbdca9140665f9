import { checkOptionNames } from '../common/error.js'
import { internalsOf } from '../db/internals.js'
import { openDatabase } from '../db/open-database.js'
import { DEFAULT_PREFIX, type SharedStoreOptions, storeFromDriver } from './driver-store.js'
import { sqlDriver } from './sql-driver.js'
import type { Store } from './store.js'

/**
 * A store in the table `tenon_store` of a SQLite file or a PostgreSQL database. It has connections
 * of its own, so what it writes is never part of the application's transactions.
 */
export async function sqlStore(url: string, options: SharedStoreOptions = {}): Promise<Store> {
  checkOptionNames('sqlStore()', options, ['prefix'])
  const db = await openDatabase({ url })
  const driver = sqlDriver(internalsOf('sqlStore()', db).tables, () => db.destroy())
  return storeFromDriver(driver, options.prefix ?? DEFAULT_PREFIX)
}
