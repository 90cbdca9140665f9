import { type Draft, isDraft } from '../draft.js'

const HOLDS_SCHEMAS = new Set([
  ...['allOf', 'anyOf', 'oneOf', 'not', 'if', 'then', 'else', 'contentSchema'],
  ...['items', 'prefixItems', 'contains', 'unevaluatedItems'],
  ...['additionalProperties', 'unevaluatedProperties', 'propertyNames'],
])

const HOLDS_NAMED_SCHEMAS = new Set([
  ...['properties', 'patternProperties', 'dependentSchemas', '$defs'],
])

/**
 * A copy of a schema with each direct subschema replaced. It goes by keyword, so a property that is
 * named like one, or data in `default` or `examples`, is never taken for a schema.
 */
export function mapSubschemas(
  schema: Readonly<Draft>,
  replace: (subschema: unknown, keyword: string, key?: string | number) => unknown,
): Draft {
  const copy = { ...schema }
  for (const keyword of Object.keys(schema)) {
    const value = schema[keyword]
    if (HOLDS_NAMED_SCHEMAS.has(keyword) && isDraft(value)) {
      copy[keyword] = Object.fromEntries(
        Object.entries(value).map(([key, inner]) => [key, replace(inner, keyword, key)]),
      )
    } else if (HOLDS_SCHEMAS.has(keyword)) {
      copy[keyword] = Array.isArray(value)
        ? value.map((inner, index) => replace(inner, keyword, index))
        : replace(value, keyword)
    }
  }
  return copy
}
