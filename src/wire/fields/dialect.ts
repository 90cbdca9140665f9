import type { Schema } from '../../schema/schema.js'
import type { FieldShape } from './field-shape.js'

/** How another framework spells text fields, as changes to Tenon's own spelling. */
export interface Dialect {
  /** A field's decoded text as Tenon would have spelt it, or as JSON. `undefined` drops the field. */
  read?(text: string, field: FieldShape): string | { readonly json: string } | undefined
  /** Values which, written in Tenon's way, come out in the other framework's. */
  write(fields: object): object
}

/** A schema for a query or a form whose fields travel in a dialect. */
export interface DialectSchema extends Schema {
  readonly '~dialect'?: Dialect
}
