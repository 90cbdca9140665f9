import type { CompiledQuery, Kysely } from 'kysely'
import { loadKysely } from './kysely.js'

const scripts = new WeakSet<CompiledQuery>()

/** Runs any number of statements. Marks them as a script, or SQLite would run only the first. */
export async function runScript<Tables>(db: Kysely<Tables>, text: string): Promise<void> {
  const query = (await loadKysely()).CompiledQuery.raw(text)
  scripts.add(query)
  await db.executeQuery(query)
}

export function isScript(query: CompiledQuery): boolean {
  return scripts.has(query)
}
