import type { JsonObject } from '../../common/json.js'

// Reads `$ref`, `allOf`, `anyOf` and `oneOf`. `Node` is a subschema, or a node of an export's graph.

interface Combined<Node> {
  readonly $ref?: unknown
  readonly allOf?: readonly Node[]
  readonly anyOf?: readonly Node[]
  readonly oneOf?: readonly Node[]
}

/** The alternatives of a union, or none. Of a schema with both keywords, those of `oneOf`. */
export const alternativesOf = <Node>(schema: Combined<Node>): readonly Node[] =>
  schema.oneOf ?? schema.anyOf ?? []

/** The alternatives under both keywords. */
export const allAlternativesOf = <Node>({ anyOf = [], oneOf = [] }: Combined<Node>): Node[] => [
  ...anyOf,
  ...oneOf,
]

export const isUnion = (schema: Combined<unknown>): boolean => !!(schema.oneOf ?? schema.anyOf)

/** Whether a schema applies other schemas to the same value. */
export const isCombined = (schema: Combined<unknown>): boolean =>
  !!(schema.$ref ?? schema.allOf) || isUnion(schema)

/** Of two alternatives of which exactly one is null, the other. */
export function besideNull<Node>(
  alternatives: readonly Node[],
  isNull: (one: Node) => boolean,
): Node | undefined {
  const others = alternatives.length === 2 ? alternatives.filter((one) => !isNull(one)) : []
  return others.length === 1 ? others[0] : undefined
}

/** A copy of a schema with one more member at the start of its `allOf`. */
export function withPart(schema: JsonObject, part: unknown): JsonObject {
  return { ...schema, allOf: [part, schema.allOf ?? []].flat() }
}

/** Moves a `$ref` that has siblings into `allOf`, since draft 7 and OpenAPI 3.0 would ignore them. */
export function isolateRef(schema: JsonObject): JsonObject {
  const { $ref, ...siblings } = schema
  return $ref && Object.keys(siblings).length > 0 ? withPart(siblings, { $ref }) : schema
}
