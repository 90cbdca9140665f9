import { join } from 'node:path'
import { checkIdentifier } from '../../../sources/shorthand/names.js'
import { sourceError } from '../../../sources/source-error.js'
import type { Draft } from '../draft.js'
import type { Field } from '../fields.js'
import { render } from '../templates.js'

interface Model {
  readonly name: string
  readonly table: string
  readonly fields: readonly Field[]
  readonly softDelete: boolean | undefined
}

const SCHEMA = 'prisma/schema.prisma'

const TYPES: Record<Field['column'], string> = {
  text: 'String',
  integer: 'Int',
  float8: 'Float',
  boolean: 'Boolean',
  timestamptz: 'DateTime',
  jsonb: 'Json',
}

const RESERVED = [...Object.values(TYPES), 'BigInt', 'Bytes', 'Decimal', 'Prisma', 'PrismaClient']

/** Describes a table to Prisma, so that Prisma Client can use the table that the migration creates. */
export function addPrismaModel(draft: Draft, { name, table, fields, softDelete }: Model): void {
  checkIdentifier(name, RESERVED)
  if (!draft.has(SCHEMA)) {
    const provider = /"pg"\s*:/.test(draft.read('package.json')) ? 'postgresql' : 'sqlite'
    draft.create(SCHEMA, render('single/schema.prisma', { provider }))
  }
  const schema = draft.read(SCHEMA)
  if (new RegExp(`^\\s*(model|enum|view|type)\\s+${name}\\b`, 'm').test(schema)) {
    const file = join(draft.root, SCHEMA)
    throw sourceError({ file }, `It has "${name}" already. Choose another name.`)
  }
  const time = /provider\s*=\s*"postgres/.test(schema) ? ' @db.Timestamptz' : ''
  const rows = [
    ['id', 'String', '@id @default(uuid())'],
    ...fields.map(({ name, column, optional, unique }) => [
      name,
      TYPES[column] + (optional ? '?' : ''),
      // With soft deletion the index is partial, which `@unique` would misstate.
      (unique && !softDelete ? '@unique' : '') + (column === 'timestamptz' ? time : ''),
    ]),
    ...(softDelete ? [['deletedAt', 'DateTime?', time]] : []),
    ['createdAt', 'DateTime', `@default(now())${time}`],
    ['updatedAt', 'DateTime', `@updatedAt${time}`],
  ]
  const lines = [
    `model ${name} {`,
    ...aligned(rows),
    '',
    `  @@index([createdAt, id], map: "${table}_by_age")`,
    `  @@map("${table}")`,
    '}',
  ]
  draft.edit(SCHEMA, (text) => `${text.trimEnd()}\n\n${lines.join('\n')}\n`)
}

function aligned(rows: readonly string[][]): string[] {
  const width = (column: number): number => Math.max(...rows.map((row) => `${row[column]}`.length))
  const line = (row: string[]): string =>
    row.map((cell, at) => cell.trim().padEnd(width(at))).join(' ')
  return rows.map((row) => `  ${line(row)}`.trimEnd())
}
