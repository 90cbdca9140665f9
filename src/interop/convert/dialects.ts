import type { Schema } from '../../schema/schema.js'
import type { Dialect, DialectSchema } from '../../wire/dialect.js'
import { type Fields, isContainer } from '../../wire/value-kinds.js'

export function inDialect(schema: Schema, dialect: Dialect): DialectSchema {
  return Object.freeze({ '~standard': schema['~standard'], '~dialect': dialect })
}

export function mapValues(fields: object, change: (value: unknown) => unknown): Fields {
  return Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, change(value)]))
}

const indexed = (value: unknown): unknown =>
  isContainer(value) ? mapValues(value, indexed) : value

/** Writes lists as `tag[0]=a`. A server without shapes would take a lone `tag=a` for a string. */
export const INDEXED_LISTS: Dialect = { write: (fields) => mapValues(fields, indexed) }
