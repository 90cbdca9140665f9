import { isObject } from '../../../common/json.js'

const SCALARS = new Set<unknown>(['string', 'number', 'integer', 'boolean'])

/**
 * Whether a schema has a scalar type and, beyond that, only annotations. Most schemas are like
 * this, and can skip the upgrade and repair steps.
 */
export function isPlainScalar(schema: unknown): boolean {
  if (!isObject(schema)) return false
  let isTyped = false
  for (const key in schema) {
    const value = schema[key]
    if (key === 'type') isTyped = SCALARS.has(value)
    else if (key === 'description' || key === 'title' || key === 'format') {
      if (typeof value !== 'string') return false
    } else if ((key !== 'example' && key !== 'default') || value === undefined) return false
  }
  return isTyped
}
