import { possibleOptions } from './fit.js'
import {
  allowsType,
  type JsonSchema,
  listedValues,
  matchesPattern,
  NATIVE,
  resolveRef,
  type Subschema,
} from './json-schema.js'

/** The subschemas that describe one place in a value, before references and unions are opened. */
export type Place = readonly (Subschema | undefined)[]

/**
 * Opens references, `allOf` and unions into a flat list of the nodes that speak of one place.
 * Given a value, it leaves out the alternatives which that value cannot be.
 */
export function nodesAt(root: JsonSchema, place: Place, value?: unknown): JsonSchema[] {
  const nodes = new Set<JsonSchema>()
  const add = (node: Subschema | undefined): void => {
    if (typeof node !== 'object' || nodes.has(node)) return
    nodes.add(node)
    if (node.$ref) add(resolveRef(root, node.$ref))
    node.allOf?.forEach(add)
    choose([...(node.anyOf ?? []), ...(node.oneOf ?? [])])
  }
  const choose = (options: Place): void => {
    const isSettled = value === undefined || options.length < 2
    for (const option of isSettled ? options : possibleOptions(root, options, value)) add(option)
  }
  choose(place)
  return [...nodes]
}

/** The place of a property or, for a number, of a list item. Empty if no node speaks of it. */
export function placeOf(nodes: readonly JsonSchema[], key: string | number): Place {
  return nodes.flatMap((node): Place | Subschema | undefined => {
    if (typeof key === 'number') return node.prefixItems?.[key] ?? node.items ?? []
    if (node.properties && Object.hasOwn(node.properties, key)) return node.properties[key]
    const patterned = Object.entries(node.patternProperties ?? {})
    const match = patterned.find(([pattern]) => matchesPattern(pattern, key))
    return match?.[1] ?? (node.additionalProperties || [])
  })
}

/** Whether a node stands for ordinary strings, as opposed to a Date, a bigint or a file. */
export function isString(node: JsonSchema): boolean {
  return (
    !node[NATIVE] &&
    node.format !== 'binary' &&
    (listedValues(node)?.some((value) => typeof value === 'string') ?? allowsType(node, 'string'))
  )
}

/** Whether a node takes this text as an ordinary string, rather than as a Date or a bigint. */
export function takesAsString(node: JsonSchema, text: string): boolean {
  return (
    isString(node) &&
    (listedValues(node)?.includes(text) ?? (!node.pattern || matchesPattern(node.pattern, text)))
  )
}
