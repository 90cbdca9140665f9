import type { Kysely, Transaction } from 'kysely'
import { dialectOf } from './dialect.js'
import { loadKysely } from './kysely.js'

/** Runs `work` in a transaction. Other instances that ask for the same lock wait until it ends. */
export async function withSchemaLock<Tables, T>(
  db: Kysely<Tables>,
  lock: string,
  work: (trx: Transaction<Tables>) => Promise<T>,
): Promise<T> {
  // On SQLite every transaction begins by taking the file's one write lock.
  if (dialectOf(db) === 'sqlite') return db.transaction().execute(work)
  const { sql } = await loadKysely()
  // At a stricter isolation level, an instance that waited would still see the old schema.
  const transaction = db.transaction().setIsolationLevel('read committed')
  return transaction.execute(async (trx) => {
    await sql`select pg_advisory_xact_lock(hashtext(${`tenon:${lock}`}))`.execute(trx)
    return work(trx)
  })
}
