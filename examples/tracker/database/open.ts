import { migrate, openDatabase } from 'tenonkit/db'
import * as tables from './migrations/001-tables.js'
import type { Database } from './tables.js'

/** Opens the database and brings its tables up to date. */
export async function openTrackerDatabase(url: string): Promise<Database> {
  const db: Database = await openDatabase({ url })
  await migrate(db, { from: { '001-tables': tables } })
  return db
}
