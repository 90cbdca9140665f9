import type { JsonSchema } from '../schema/json-schema.js'
import type { Schema } from '../schema/schema.js'

/**
 * Stands for a schema in a generated client: it has the type, checks nothing, and carries no more
 * of a shape than the codec needs to revive Dates and the like.
 */
export function typeOnly<T>(shape?: JsonSchema): Schema<T> {
  const jsonSchema = shape && { input: () => shape, output: () => shape }
  const validate = (value: unknown): { value: unknown } => ({ value })
  return { '~standard': { version: 1, vendor: 'tenon-types', validate, jsonSchema } } as Schema<T>
}
