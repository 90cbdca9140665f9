import { once } from '../common/once.js'
import type { DatabaseInternals } from '../db/internals.js'
import type { Driver } from './driver.js'
import { DEFAULT_PREFIX, storeFromDriver } from './driver-store.js'
import { sqlDriver } from './sql-driver.js'
import type { Store } from './store.js'

/** The store that `DATABASE_URL` gives, on a database that is open already. It closes with that. */
export function databaseStore(database: DatabaseInternals, prefix = DEFAULT_PREFIX): Store {
  const opened = once(async () => sqlDriver(await database.independentTables()))
  const driver: Driver = {
    kind: database.dialect,
    read: async (key) => (await opened()).read(key),
    write: async (...args) => (await opened()).write(...args),
    swap: async (...args) => (await opened()).swap(...args),
    take: async (key) => (await opened()).take(key),
    increment: async (...args) => (await opened()).increment(...args),
    tryWrite: async (...args) => (await opened()).tryWrite(...args),
    hasKeys: async (start) => (await opened()).hasKeys(start),
    close() {},
  }
  return storeFromDriver(driver, prefix)
}
