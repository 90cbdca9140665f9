import { pointerKeys } from '../../common/json-pointer.js'

/** Marks a Date or a bigint, which JSON lacks and which is sent as a string. */
export const NATIVE = 'x-tenon-type'

/** A JSON Schema (draft 2020-12). Only the keywords that Tenon reads are named. */
export interface JsonSchema {
  readonly $ref?: string
  readonly $defs?: Readonly<Record<string, Subschema>>
  readonly type?: string | readonly string[]
  readonly format?: string
  readonly pattern?: string
  readonly const?: unknown
  readonly enum?: readonly unknown[]
  readonly default?: unknown
  readonly properties?: Readonly<Record<string, Subschema>>
  readonly patternProperties?: Readonly<Record<string, Subschema>>
  readonly additionalProperties?: Subschema
  readonly unevaluatedProperties?: Subschema
  readonly required?: readonly string[]
  readonly items?: Subschema
  readonly prefixItems?: readonly Subschema[]
  readonly allOf?: readonly Subschema[]
  readonly anyOf?: readonly Subschema[]
  readonly oneOf?: readonly Subschema[]
  readonly then?: Subschema
  readonly else?: Subschema
  readonly dependentSchemas?: Readonly<Record<string, Subschema>>
  readonly [NATIVE]?: 'date' | 'bigint'
  readonly [keyword: string]: unknown
}

export type Subschema = JsonSchema | boolean

/** Follows a reference within one schema: `#`, or a JSON Pointer such as `#/$defs/User`. */
export function resolveRef(root: JsonSchema, ref: string): Subschema {
  let target: unknown = root
  for (const key of pointerKeys(ref)) {
    const parent = target as Record<string, unknown> | undefined
    // Libraries disagree on whether a pointer in a fragment is percent-encoded.
    target = parent?.[key] ?? parent?.[decodeURIComponent(key)]
  }
  return (target ?? true) as Subschema
}

/** The types that a node states, as a list. */
export const statedTypes = ({ type = [] }: JsonSchema): readonly string[] =>
  typeof type === 'string' ? [type] : type

/** Whether a node's `type` includes this type. Returns `false` if it has no `type`. */
export function allowsType(node: Pick<JsonSchema, 'type'>, type: string): boolean {
  return node.type === type || (Array.isArray(node.type) && node.type.includes(type))
}

/** Whether a node accepts some values of a JSON type. Integers count as numbers. */
export function admitsType(node: JsonSchema, type: string): boolean {
  return !node.type || allowsType(node, type) || (type === 'number' && allowsType(node, 'integer'))
}

export const hasProperty = ({ properties }: JsonSchema, name: string): boolean =>
  properties !== undefined && Object.hasOwn(properties, name)

/** The names under `properties` of each node, in order and with repeats. */
export const propertyNamesOf = (nodes: readonly JsonSchema[]): string[] =>
  nodes.flatMap((node) => Object.keys(node.properties ?? {}))

/** The values a node is restricted to, if it lists any. */
export function listedValues(node: JsonSchema): readonly unknown[] | undefined {
  return 'const' in node ? [node.const] : node.enum
}

/** Patterns are Unicode-aware, except those that only compile the older way. */
export function matchesPattern(pattern: string, text: string): boolean {
  try {
    return new RegExp(pattern, 'u').test(text)
  } catch {
    return new RegExp(pattern).test(text)
  }
}

const ids = new WeakMap<JsonSchema, number>()
let nextId = 0

/** A number for each schema object, from which cache keys are built. A boolean stands for itself. */
export function schemaId(node: Subschema | undefined): number | boolean | undefined {
  if (typeof node !== 'object') return node
  if (!ids.has(node)) ids.set(node, nextId++)
  return ids.get(node)
}
