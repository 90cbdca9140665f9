import { defineSchema } from '../../schema/define-schema.js'
import type { JsonSchema } from '../../schema/json-schema/json-schema.js'
import type { Schema } from '../../schema/schema.js'

const unchecked = (shape: JsonSchema): Schema =>
  defineSchema(
    (value) => ({ value }),
    () => shape,
  )

/** Accepts anything. For a value that has a TypeScript type but no schema. */
export const ANYTHING = unchecked({})

/** The same for a query or a form. */
export const ANY_FIELDS = unchecked({ type: 'object', additionalProperties: true })
