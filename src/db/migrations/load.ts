import { createHash } from 'node:crypto'
import type { Kysely } from 'kysely'
import { runScript } from '../script.js'
import {
  compareNames,
  importScript,
  invalidScript,
  listScripts,
  readSql,
  type ScriptFile,
} from './folder.js'

/** One change to the schema, as Kysely's own migrations are written. */
export interface Migration {
  up(db: Kysely<unknown>): unknown
  down?(db: Kysely<unknown>): unknown
}

/** A folder, or for a bundled application the migrations themselves by name. */
export type MigrationSource = string | URL | Readonly<Record<string, Migration>>

export interface LoadedMigration extends Migration {
  readonly name: string
  /** Of the SQL that goes up. Code has none, since what it does also depends on what it imports. */
  readonly checksum?: string
  /** Its SQL is only comments so far. Were it recorded now, it could never be filled in. */
  readonly isBlank?: boolean
}

/** The migrations of a source, in order. */
export async function loadMigrations(
  source: MigrationSource,
  dialect: string,
): Promise<LoadedMigration[]> {
  if (typeof source !== 'string' && !(source instanceof URL)) {
    const names = Object.keys(source).sort(compareNames)
    return names.map((name) => fromModule(name, name, source[name] ?? {}))
  }
  const files = await listScripts(source, dialect)
  const migrations: LoadedMigration[] = []
  for (const name of new Set(files.map((file) => file.name))) {
    migrations.push(await fromFiles(files.filter((file) => file.name === name)))
  }
  return migrations
}

async function fromFiles(files: readonly ScriptFile[]): Promise<LoadedMigration> {
  const [up, twin] = files.filter((file) => file.direction !== 'down')
  const down = files.find((file) => file.direction === 'down')
  if (!up) throw invalidScript(`${down?.path}`, 'has no .up.sql file beside it. Add one.')
  if (twin) throw invalidScript(up.path, `has the same name as ${twin.path}. Rename one.`)
  if (!up.isSql) return fromModule(up.name, up.path, await importScript(up))

  const sections = splitSections(await readSql(up), up.path)
  const undo = down ? await readSql(down) : sections.down
  const words = sections.up.trim().split(/\s+/).join(' ')
  return {
    name: up.name,
    checksum: createHash('sha256').update(words).digest('hex'),
    isBlank: sections.up.replace(/^\s*--.*/gm, '').trim() === '',
    up: (db) => runScript(db, sections.up),
    down: undo === undefined ? undefined : (db) => runScript(db, undo),
  }
}

/** `-- migrate:down`, and the spellings of other tools, lest a way down be run on the way up. */
const SECTION =
  /^[ \t]*--+[ \t]*(?:[+@]?(?:migrate|goose|tenon)?[: ]*)(up|down)(?: migration|:)?[ \t]*\r?$/im

function splitSections(text: string, path: string): { up: string; down?: string } {
  const [preamble = '', ...rest] = text.split(SECTION)
  const marks = rest
    .filter((_, index) => index % 2 === 0)
    .join(' ')
    .toLowerCase()
  if (marks === '' || marks === 'up') return { up: preamble + (rest[1] ?? '') }
  if (marks === 'down') return { up: preamble, down: rest[1] }
  if (marks === 'up down') return { up: preamble + rest[1], down: rest[3] }
  throw invalidScript(path, 'must have its way up first, and then one "-- migrate:down" line.')
}

function fromModule(name: string, path: string, exported: object): LoadedMigration {
  const { up, down } = exported as Partial<Migration>
  if (typeof up === 'function') return { name, up, down }
  throw invalidScript(path, 'is no migration. Write: export async function up(db) { … }')
}
