import type { Kysely, Transaction } from 'kysely'
import { dialectOf } from './dialect.js'
import { loadKysely } from './kysely.js'

/** Runs work in a transaction, while any other instance that asks for the same lock waits. */
export async function withSchemaLock<Tables, T>(
  db: Kysely<Tables>,
  lock: string,
  work: (trx: Transaction<Tables>) => Promise<T>,
): Promise<T> {
  const { sql } = await loadKysely()
  return db.transaction().execute(async (trx) => {
    // On SQLite every transaction begins by taking the file's one write lock.
    if (dialectOf(db) === 'postgres') {
      await sql`select pg_advisory_xact_lock(hashtext(${`tenon:${lock}`}))`.execute(trx)
    }
    return work(trx)
  })
}
