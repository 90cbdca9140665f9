import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { TenonError } from '../../../common/error.js'
import { parseName } from '../../../sources/shorthand/names.js'
import type { Draft } from '../draft.js'
import { render } from '../templates.js'

/** The path of a migration that sorts after all the others. */
export function nextMigration(draft: Draft, name: string): string {
  if (!draft.has('migrations')) {
    const remedy = 'Use "tenon add route", or start with "tenon init --database sqlite".'
    throw new TenonError('NO_DATABASE', `This project has no migrations folder. ${remedy}`)
  }
  const numbers = readdirSync(join(draft.root, 'migrations')).map((file) =>
    Number(/^\d+/.exec(file)?.[0] ?? 0),
  )
  const last = Math.max(0, ...numbers)
  return `migrations/${`${last + 1}`.padStart(3, '0')}-${name}`
}

/** Adds a migration to fill in. It stays pending until it has a statement. */
export function addMigration(draft: Draft, options: { readonly name: string }): void {
  const { kebab } = parseName(options.name, 'A migration')
  draft.create(nextMigration(draft, `${kebab}.sql`), render('single/migration.sql', {}))
}
