import type { Kysely } from 'kysely'
import { dialectOf } from '../connection/dialect.js'
import { loadKysely } from '../connection/kysely.js'

/** Unlike `create table if not exists`, this needs no permission to change the schema. */
export async function hasTable<Tables>(db: Kysely<Tables>, name: string): Promise<boolean> {
  const { sql } = await loadKysely()
  const query =
    dialectOf(db) === 'postgres'
      ? sql`select 1 where to_regclass(${name}) is not null`
      : sql`select 1 from sqlite_master where name = ${name}`
  return (await query.execute(db)).rows.length > 0
}
