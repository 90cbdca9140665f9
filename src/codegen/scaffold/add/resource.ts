import {
  checkIdentifier,
  invalidArgument,
  parseName,
  pluralOf,
} from '../../../sources/shorthand/names.js'
import { replaceCode } from '../../code/edit-source.js'
import type { Draft } from '../draft.js'
import { type Field, fieldImports, parseFields } from '../fields.js'
import { addArea, areaValues, findHome, register } from '../project.js'
import { render, renderFolder } from '../templates.js'
import { nextMigration } from './migration.js'
import { addPrismaModel } from './prisma.js'
import { routeAuth } from './route-auth.js'

interface ResourceOptions {
  readonly name: string
  readonly fields: readonly string[]
  readonly paginated?: boolean
  readonly softDelete?: boolean
  readonly auth?: string
  readonly module?: string
  readonly plural?: string
  readonly orm?: 'kysely' | 'prisma'
}

const COLUMNS = ['id', 'createdAt', 'updatedAt', 'deletedAt']
const USED_IN_TEMPLATES = ['Date', 'Object', 'Moment', 'JsonObject', 'params', 'rows']
const NO_TABLES = 'type Tables = Record<never, never>'

/** Adds a table with its schema, routes, handlers, migration and tests. May return advice. */
export function addResource(draft: Draft, options: ResourceOptions): string | undefined {
  const name = parseName(options.name, 'A resource')
  const plural = options.plural ? parseName(options.plural, 'A plural') : pluralOf(name)
  for (const one of [name.pascal, plural.camel]) checkIdentifier(one, USED_IN_TEMPLATES)
  const fields = parseFields(options.fields, COLUMNS)
  checkFields(fields)
  const migration = nextMigration(draft, `create-${plural.kebab}.sql`)
  const home = findHome(draft, options.module)
  const table = plural.snake
  const values = {
    ...options,
    ...areaValues(home, plural),
    table,
    Name: name.pascal,
    NAME: name.snake.toUpperCase(),
    words: name.words,
    wordsPlural: plural.words,
    auth: routeAuth(draft, options.auth),
    fields: fields.map(asColumn),
    fieldImports: fieldImports(fields),
    hasUnique: fields.some(({ unique }) => unique),
    hasJson: fields.some(({ column }) => column === 'jsonb'),
  }

  addArea(draft, { home, name: plural }, renderFolder('resource', values))
  draft.create(migration, render('single/create-table.sql', values))
  // Modules share the database, and may not import each other, so tables lie outside them.
  draft.create(`src/tables/${plural.kebab}.ts`, render('single/table.ts', values))
  draft.edit('src/database.ts', (text) =>
    replaceCode(text, ['Tables'], [NO_TABLES, 'interface Tables {}']),
  )
  register(draft, 'src/database.ts', {
    name: table,
    into: ['Tables'],
    code: `${table}: ${name.pascal}Row`,
    imports: [[`type { ${name.pascal}Row }`, `./tables/${plural.kebab}.js`]],
  })
  if (options.orm !== 'prisma') return undefined
  addPrismaModel(draft, { name: name.pascal, table, fields, softDelete: options.softDelete })
  return 'The Prisma model is for your own code. The handlers use Kysely, and the migration makes the table.'
}

function checkFields(fields: readonly Field[]): void {
  if (fields.length === 0) throw invalidArgument('A resource needs a field, such as title:string.')
  for (const { name, column, typescript, unique } of fields) {
    if (column !== 'jsonb') continue
    if (unique) throw invalidArgument(`"${name}" is stored as JSON, which cannot be unique.`)
    if (!typescript.startsWith('Date')) continue
    throw invalidArgument(
      `"${name}" is stored as JSON, which has no times. Use date[] or string[].`,
    )
  }
}

function asColumn(field: Field): object {
  const isJson = field.column === 'jsonb'
  const orNull = field.optional ? ' | null' : ''
  const read = field.typescript + orNull
  return {
    ...field,
    isJson,
    rowType: isJson ? `ColumnType<${read}, string${orNull}, string${orNull}>` : read,
    storedSchema: `${field.zod}.nullable()`,
  }
}
