import type { Kysely } from 'kysely'
import { dialectOf } from '../connection/dialect.js'
import { loadKysely } from '../connection/kysely.js'

// Altering a SQLite table means creating a new one and dropping the old, and the drop would cascade
// to referencing rows. The pragma that prevents this is ignored inside a transaction, so a
// migration cannot set it itself.

/** On SQLite, runs `work` on a connection that has foreign keys turned off. */
export async function withoutForeignKeys<T>(
  db: Kysely<unknown>,
  work: (db: Kysely<unknown>) => Promise<T>,
): Promise<T> {
  if (dialectOf(db) === 'postgres') return work(db)
  const { sql } = await loadKysely()
  return db.connection().execute(async (conn) => {
    const [setting] = (await sql<object>`pragma foreign_keys`.execute(conn)).rows
    await sql`pragma foreign_keys = off`.execute(conn)
    try {
      return await work(conn)
    } finally {
      await sql`pragma foreign_keys = ${sql.lit(Object.values(setting ?? {})[0])}`.execute(conn)
    }
  })
}

/** Checks foreign keys before the commit, since SQLite was not enforcing them. */
export async function checkForeignKeys(trx: Kysely<unknown>): Promise<void> {
  if (dialectOf(trx) === 'postgres') return
  const { sql } = await loadKysely()
  const check = sql<{
    table: string
    parent: string
  }>`select * from pragma_foreign_key_check limit 1`
  const [violation] = (await check.execute(trx)).rows
  if (!violation) return
  throw new Error(
    `rows of ${violation.table} refer to rows of ${violation.parent} that do not exist (on SQLite, nothing cascades in a migration)`,
  )
}
