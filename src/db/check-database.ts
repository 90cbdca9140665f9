import type { Kysely } from 'kysely'
import { unavailable } from '../common/error.js'
import { dialectOf } from './connection/dialect.js'
import { CHECK_WRITES } from './connection/sqlite-check.js'
import { findInternals } from './internals.js'

const UNDEFINED_FUNCTION = '42883'

/**
 * Rejects unless a database takes writes or, with `readOnly`, answers. It goes through the
 * application's own pool, and needs no table and no privilege. A Kysely instance that is neither
 * from `openDatabase` nor on PostgreSQL could be on anything, so it only has to answer.
 */
export async function checkDatabase(
  db: Kysely<unknown>,
  { readOnly }: { readonly readOnly: boolean },
): Promise<void> {
  // A stand-in for a database may have nothing but `selectNoFrom`.
  const adapter = db.getExecutor?.().adapter
  const internals = findInternals(db)
  if (!readOnly && adapter && dialectOf(db) === 'postgres') return checkPostgres(db)
  if (!readOnly && internals) await internals.tables.sql.raw(CHECK_WRITES).execute(db)
  else await db.selectNoFrom((eb) => eb.lit(1).as('one')).execute()
}

async function checkPostgres(db: Kysely<unknown>): Promise<void> {
  const rows = await db
    .selectNoFrom((eb) => [
      eb.fn('current_setting', [eb.val('transaction_read_only')]).as('readonly'),
      // Every write begins by taking a transaction id, which a standby cannot give.
      eb.fn('txid_current', []).as('id'),
    ])
    .execute()
    .catch((error) => {
      // Some databases only speak PostgreSQL's protocol. This one has answered, at least.
      if (Object(error).code === UNDEFINED_FUNCTION) return []
      throw error
    })
  if (rows[0]?.readonly !== 'on') return
  throw unavailable(
    'PostgreSQL is read-only. If it is meant to be, check it as { readOnly: db } in health().',
  )
}
