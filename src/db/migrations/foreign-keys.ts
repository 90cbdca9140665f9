import type { Kysely } from 'kysely'
import { dialectOf } from '../dialect.js'
import { loadKysely } from '../kysely.js'

// SQLite alters a table by making a new one and dropping the old, and that drop would cascade to
// the rows that refer to it. The pragma that prevents this is ignored inside a transaction, so a
// migration cannot say it for itself.

/** On SQLite, turns foreign keys off for the transactions that `work` begins on what it is given. */
export async function withoutForeignKeys<T>(
  db: Kysely<unknown>,
  work: (db: Kysely<unknown>) => Promise<T>,
): Promise<T> {
  if (dialectOf(db) === 'postgres') return work(db)
  const { sql } = await loadKysely()
  return db.connection().execute(async (own) => {
    const [setting] = (await sql<object>`pragma foreign_keys`.execute(own)).rows
    await sql`pragma foreign_keys = off`.execute(own)
    try {
      return await work(own)
    } finally {
      await sql`pragma foreign_keys = ${sql.lit(Object.values(setting ?? {})[0])}`.execute(own)
    }
  })
}

/** Does before the commit what SQLite was told not to do. */
export async function checkForeignKeys(trx: Kysely<unknown>): Promise<void> {
  if (dialectOf(trx) === 'postgres') return
  const { sql } = await loadKysely()
  const check = sql<{
    table: string
    parent: string
  }>`select * from pragma_foreign_key_check limit 1`
  const [broken] = (await check.execute(trx)).rows
  if (!broken) return
  throw new Error(
    `rows of ${broken.table} refer to rows of ${broken.parent} that are not there (on SQLite, nothing cascades in a migration)`,
  )
}
