import type { Kysely } from 'kysely'
import type { Database } from './database.js'
import { type DatabaseInternals, findInternals } from './internals.js'
import { openTransactionOf } from './transactions/open-transaction.js'

/**
 * Makes the jobs, room messages and invalidations of `work` part of a transaction that was begun
 * with `startTransaction()`. Under `transactional()` or `transaction().execute()` they are already.
 */
export async function withinTransaction<T>(trx: Database, work: () => T): Promise<Awaited<T>> {
  const { connection } = await openTransactionOf(trx as Kysely<unknown>)
  return await (findInternals(trx) as DatabaseInternals).transactions().join(connection, work)
}
