import { readFileSync } from 'node:fs'
import { sql } from 'kysely'
import { openDatabase } from 'tenonkit/db'
import { onTestFinished } from 'vitest'

export const storedJobs = (name: string) =>
  readFileSync(new URL(`v2/${name}`, import.meta.url), 'utf8')

/** A database with the stored tables of jobs, after some further statements. */
export async function jobsDatabase(...changes: string[]) {
  const db = await openDatabase({ url: ':memory:' })
  onTestFinished(() => db.destroy())
  for (const statement of [...storedJobs('jobs.sql').split(';\n'), ...changes]) {
    if (statement) await sql.raw(statement).execute(db)
  }
  return db
}
