import { pointerKeys } from '../../common/json-pointer.js'

/** Marks the place of a value that JSON lacks and that travels as text. */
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

export function allowsType(node: JsonSchema, type: string): boolean {
  return node.type === type || (Array.isArray(node.type) && node.type.includes(type))
}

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
