import { extract, isBareRef, isObject, type JsonObject, objectsIn } from '../../../common/json.js'
import { isConstraint } from '../../../schema/json-schema/keywords.js'
import type { SchemaSource } from '../document/context.js'
import { affectsNullability, applyNullable } from './nullable.js'
import { repairSchema } from './repair-schema.js'

type Step = (schema: JsonObject, source: SchemaSource) => void

const IDENTIFIERS = ['$id', '$anchor', '$dynamicAnchor', '$schema']

/** Keyed by keyword, because testing every schema for every keyword is slow at scale. */
const UPGRADES = new Map<string, Step>([
  ['exclusiveMinimum', (schema) => upgradeBound(schema, 'minimum', 'exclusiveMinimum')],
  ['exclusiveMaximum', (schema) => upgradeBound(schema, 'maximum', 'exclusiveMaximum')],
  ['items', upgradeTuple],
  ['dependencies', upgradeDependencies],
  ['definitions', upgradeDefinitions],
  ['$defs', upgradeDefinitions],
  ['discriminator', upgradeDiscriminator],
  ['$dynamicRef', upgradeDynamicRef],
  ...IDENTIFIERS.map((name) => [name, moveToExtension(name)] as const),
])

/** Turns the copy of one schema, whose subschemas are done already, into JSON Schema 2020-12. */
export function upgradeSchema(schema: JsonObject, source: SchemaSource): JsonObject {
  const { version } = source.context
  let keywords = Object.keys(schema)
  const ignoresSiblings = version === '2.0' || version === '3.0'
  if (ignoresSiblings && keywords.length > 1 && keywords.includes('$ref')) {
    setAsideSiblings(schema, source)
    keywords = Object.keys(schema)
  }
  repairSchema(schema, keywords, source)
  for (const keyword of keywords) UPGRADES.get(keyword)?.(schema, source)
  return keywords.some(affectsNullability) ? applyNullable(schema, source.written) : schema
}

/** Before 3.1, the siblings of a `$ref` had no effect. Applying them would reject more values. */
function setAsideSiblings(schema: JsonObject, { context, pointer }: SchemaSource): void {
  if (typeof schema.required === 'boolean') delete schema.required
  const ignored = extract(schema, (key) => key !== '$ref' && isConstraint(key))
  const names = Object.keys(ignored)
  if (names.length > 0) schema['x-ignored-keywords'] = ignored
  // Generators repeat the target's type out of habit.
  if (names.every((name) => name === 'type')) return
  const message = `Beside a $ref, ${names.join(', ')} has no effect before OpenAPI 3.1. To apply it, put the $ref in an allOf.`
  context.warn('IGNORED_BESIDE_REF', pointer, message)
}

function upgradeBound(schema: JsonObject, inclusive: string, exclusive: string): void {
  if (typeof schema[exclusive] !== 'boolean') return
  if (schema[exclusive] && schema[inclusive] !== undefined) {
    schema[exclusive] = schema[inclusive]
    delete schema[inclusive]
  } else delete schema[exclusive]
}

function upgradeTuple(schema: JsonObject): void {
  const { items } = schema
  if (!Array.isArray(items)) return
  const { additionalItems } = schema
  delete schema.additionalItems
  if (items.length > 0) schema.prefixItems = items
  if (additionalItems === undefined) delete schema.items
  else schema.items = additionalItems
}

function upgradeDependencies(schema: JsonObject): void {
  const { dependencies } = schema
  if (!isObject(dependencies)) return
  const lists = extract(dependencies, (name) => Array.isArray(dependencies[name]))
  const halves = { dependentRequired: lists, dependentSchemas: dependencies }
  for (const [keyword, half] of Object.entries(halves)) {
    if (Object.keys(half).length > 0) schema[keyword] = { ...half, ...(schema[keyword] as object) }
  }
  delete schema.dependencies
}

/** Definitions in use have moved to `components`, leaving references that nothing needs. */
function upgradeDefinitions(schema: JsonObject): void {
  const unused = [...objectsIn(schema.definitions), ...objectsIn(schema.$defs)].filter(
    ([, inner]) => !isBareRef(inner),
  )
  delete schema.definitions
  if (unused.length > 0) schema.$defs = Object.fromEntries(unused)
  else delete schema.$defs
}

function upgradeDiscriminator(schema: JsonObject): void {
  if (typeof schema.discriminator !== 'string') return
  schema.discriminator = { propertyName: schema.discriminator }
}

/** Every reference is now a pointer from the document's top, which an `$id` would redirect. */
function moveToExtension(keyword: string): Step {
  return (schema) => {
    schema[`x-original-${keyword.slice(1)}`] = schema[keyword]
    delete schema[keyword]
  }
}

function upgradeDynamicRef(schema: JsonObject, { context, pointer }: SchemaSource): void {
  const { $dynamicRef } = schema
  delete schema.$dynamicRef
  if (schema.$ref) schema.allOf = [...((schema.allOf as unknown[]) ?? []), { $ref: $dynamicRef }]
  else schema.$ref = $dynamicRef
  const message = 'Read as a plain $ref: a $dynamicAnchor further out does not override its target.'
  context.warn('DYNAMIC_REF', `${pointer}/$dynamicRef`, message)
}
