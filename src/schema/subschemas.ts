import type { JsonSchema, Subschema } from './json-schema.js'

/** The keywords whose values are schemas, by how they hold them. Any other keyword holds data. */
export const SUBSCHEMA_KEYWORDS = {
  one: [
    'additionalProperties',
    'contains',
    'contentSchema',
    'else',
    'if',
    'items',
    'not',
    'propertyNames',
    'then',
    'unevaluatedItems',
    'unevaluatedProperties',
  ],
  list: ['allOf', 'anyOf', 'oneOf', 'prefixItems'],
  named: ['$defs', 'dependentSchemas', 'patternProperties', 'properties'],
} as const

/** Going by the few keywords that a schema has is several times faster than asking for each. */
const HOLDS = /* @__PURE__ */ (() =>
  new Map(
    Object.entries(SUBSCHEMA_KEYWORDS).flatMap(([holds, all]) =>
      all.map((keyword): [string, string] => [keyword, holds]),
    ),
  ))()

/** Leads from a schema to one directly inside it: `['not']`, `['allOf', 0]`, `['$defs', 'A']`. */
export type SubschemaPath = readonly [keyword: string, key?: string | number]

/** Copies a schema, replacing each schema directly inside it. Examples and other data are shared. */
export function mapSubschemas(
  schema: JsonSchema,
  replace: (subschema: Subschema, path: SubschemaPath) => Subschema,
): JsonSchema {
  const copy: Record<string, unknown> = { ...schema }
  for (const keyword in schema) {
    const holds = HOLDS.get(keyword)
    const inner = holds && schema[keyword]
    if (inner === undefined) continue
    if (holds === 'one') copy[keyword] = replace(inner as Subschema, [keyword])
    else if (holds === 'list') {
      copy[keyword] = (inner as Subschema[]).map((one, index) => replace(one, [keyword, index]))
    } else {
      const entries = Object.entries(inner as Record<string, Subschema>)
      copy[keyword] = Object.fromEntries(
        entries.map(([name, one]) => [name, replace(one, [keyword, name])]),
      )
    }
  }
  return copy
}

/** Visits a schema and every schema inside it, parents first. References are not followed. */
export function visitSchemas(schema: Subschema, visit: (schema: JsonSchema) => void): void {
  if (typeof schema === 'boolean') return
  visit(schema)
  for (const keyword in schema) {
    const holds = HOLDS.get(keyword)
    const inner = holds && schema[keyword]
    if (!inner) continue
    if (holds === 'one') visitSchemas(inner as Subschema, visit)
    else for (const one of Object.values(inner)) visitSchemas(one, visit)
  }
}
