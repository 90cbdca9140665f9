import type { Selectable } from 'kysely'
import type { Database, ProjectRow } from '../database/tables.js'

export function findProject(
  db: Database,
  key: string,
): Promise<Selectable<ProjectRow> | undefined> {
  return db.selectFrom('projects').selectAll().where('key', '=', key).executeTakeFirst()
}
