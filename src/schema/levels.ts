import type { Schema } from './schema.js'

// Some schemas stand for a family: which fields they let through depends on who is asking.

/** A level of access, and what it asks of a caller who is logged in. */
export interface Level {
  readonly name: string
  readonly roles?: readonly string[] | undefined
  readonly permissions?: readonly string[] | undefined
}

/** Whom a schema is narrowed for. */
export interface Audience {
  sees(level: Level): boolean
  /** In a named view, a field that is seen is as required as its own schema makes it. */
  readonly isView?: boolean
}

/** Run as it is, such a schema lets only public fields through. */
interface Family {
  readonly levels: readonly Level[]
  narrow(audience: Audience): Schema
}

const familyOf = (schema: Schema | undefined): Family | undefined =>
  (schema as { '~family'?: Family } | undefined)?.['~family']

/** The levels that matter anywhere within these schemas. */
export function levelsOf(schemas: readonly (Schema | undefined)[]): Level[] {
  return [...new Set(schemas.flatMap((schema) => familyOf(schema)?.levels ?? []))]
}

/** The ordinary schema that an audience gets. */
export function narrow<S extends Schema | undefined>(schema: S, audience: Audience): S | Schema {
  return familyOf(schema)?.narrow(audience) ?? schema
}

/** Makes a schema stand for a family, unless that has no levels. */
export function withFamily(schema: Schema, family: Family): Schema {
  return family.levels.length > 0 ? Object.freeze({ ...schema, '~family': family }) : schema
}
