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

/** Leads from a schema to one directly inside it: `['not']`, `['allOf', 0]`, `['$defs', 'A']`. */
export type SubschemaPath = readonly [keyword: string, key?: string | number]

/** Copies a schema, replacing each schema directly inside it. Examples and other data are shared. */
export function mapSubschemas(
  schema: JsonSchema,
  replace: (subschema: Subschema, path: SubschemaPath) => Subschema,
): JsonSchema {
  const copy: Record<string, unknown> = { ...schema }
  for (const keyword of SUBSCHEMA_KEYWORDS.one) {
    const inner = schema[keyword] as Subschema | undefined
    if (inner !== undefined) copy[keyword] = replace(inner, [keyword])
  }
  for (const keyword of SUBSCHEMA_KEYWORDS.list) {
    const list = schema[keyword] as readonly Subschema[] | undefined
    if (list) copy[keyword] = list.map((inner, index) => replace(inner, [keyword, index]))
  }
  for (const keyword of SUBSCHEMA_KEYWORDS.named) {
    const named = schema[keyword] as Readonly<Record<string, Subschema>> | undefined
    if (!named) continue
    copy[keyword] = Object.fromEntries(
      Object.entries(named).map(([name, inner]) => [name, replace(inner, [keyword, name])]),
    )
  }
  return copy
}

/** Visits a schema and every schema inside it, parents first. References are not followed. */
export function visitSchemas(schema: Subschema, visit: (schema: JsonSchema) => void): void {
  if (typeof schema === 'boolean') return
  visit(schema)
  for (const keyword of SUBSCHEMA_KEYWORDS.one) {
    if (schema[keyword]) visitSchemas(schema[keyword] as Subschema, visit)
  }
  for (const keyword of COLLECTIONS) {
    if (!schema[keyword]) continue
    for (const inner of Object.values(schema[keyword])) visitSchemas(inner, visit)
  }
}

const COLLECTIONS = [...SUBSCHEMA_KEYWORDS.list, ...SUBSCHEMA_KEYWORDS.named]
