import type { Schema } from './schema.js'

// Some schemas have a family of variants: the fields that they keep depend on the caller's access.

/** An access level, and what it requires of a logged-in caller. */
export interface Level {
  readonly name: string
  readonly roles?: readonly string[] | undefined
  readonly permissions?: readonly string[] | undefined
}

/** Whom a schema is narrowed for. */
export interface Audience {
  sees(level: Level): boolean
  /** In a named view, a visible field is required if its own schema requires it. */
  readonly isView?: boolean
}

/** The variants of a schema. Unless it is narrowed, the schema keeps only public fields. */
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

/** The variant of a schema for one audience. */
export function narrow<S extends Schema | undefined>(schema: S, audience: Audience): S | Schema {
  return familyOf(schema)?.narrow(audience) ?? schema
}

/** Attaches variants to a schema, unless they have no levels. */
export function withFamily(schema: Schema, family: Family): Schema {
  return family.levels.length > 0 ? Object.freeze({ ...schema, '~family': family }) : schema
}
