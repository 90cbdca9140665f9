import type { Kysely } from 'kysely'

/** Which database this is, for the rare statement that differs between them. */
export function dialectOf<Tables>(db: Kysely<Tables>): 'sqlite' | 'postgres' {
  // The placeholder syntax identifies the dialect, even if Kysely is minified or loaded twice.
  const probe = db.selectNoFrom((eb) => eb.val(0).as('probe')).compile()
  return probe.sql.includes('$1') ? 'postgres' : 'sqlite'
}
