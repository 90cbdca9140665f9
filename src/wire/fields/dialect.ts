import type { Schema } from '../../schema/schema.js'
import type { FieldShape } from './field-shape.js'

/** How another framework serialises text fields, as conversions to and from Tenon's format. */
export interface Dialect {
  /** Converts a field's decoded text to Tenon's format, or to JSON. `undefined` drops the field. */
  read?(text: string, field: FieldShape): string | { readonly json: string } | undefined
  /** Converts values so that Tenon's serialiser produces the other framework's format. */
  write(fields: object): object
}

/** A schema for a query or a form whose fields travel in a dialect. */
export interface DialectSchema extends Schema {
  readonly '~dialect'?: Dialect
}
