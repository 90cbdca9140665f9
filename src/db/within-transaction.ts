import type { Transaction } from 'kysely'
import { type DatabaseInternals, findInternals } from './internals.js'
import { openTransactionOf } from './transactions/open-transaction.js'

/**
 * Makes the jobs, room messages and invalidations of `work` part of a transaction that was begun
 * with `startTransaction()`. Under `transactional()` or `transaction().execute()` they are already.
 */
export async function withinTransaction<Tables, T>(
  trx: Transaction<Tables>,
  work: () => T,
): Promise<Awaited<T>> {
  const { connection } = await openTransactionOf(trx)
  const internals = findInternals(trx) as DatabaseInternals
  return await internals.transactions().enter(connection, work)
}
