import type { KeyOf } from './equality.js'
import { ANNOTATIONS, childrenOf, type SchemaNode } from './node.js'
import type { Listing } from './schema-graph.js'

/** The listed schema that a node is, in the form that it matched. */
interface Match {
  readonly name: string
  readonly node: SchemaNode
}

/**
 * Recognises listed schemas inside others. JSON Schema does not record where a subschema came
 * from, so this compares contents, and finds no match where one could be a coincidence.
 */
export function matchListings(
  listings: readonly Listing[],
  keyOf: KeyOf,
): (node: SchemaNode) => Match | undefined {
  const byKey = new Map<string, Match[]>()
  for (const { name, input, output } of listings) {
    for (const node of [input, output]) {
      byKey.set(keyOf(node), [...(byKey.get(keyOf(node)) ?? []), { name, node }])
    }
  }
  return (node) => {
    const matches = byKey.get(keyOf(node))?.filter((match) => resembles(node, match.node)) ?? []
    const [first] = matches
    if (node.name) return matches.find((match) => match.name === node.name) ?? first
    return matches.every((match) => match.name === first?.name) ? first : undefined
  }
}

function resembles(node: SchemaNode, listed: SchemaNode): boolean {
  const { keywords } = listed
  if (ANNOTATIONS.some((keyword) => keyword in keywords && !(keyword in node.keywords)))
    return false
  const sameDescription = keywords.description && keywords.description === node.keywords.description
  return Boolean(sameDescription) || isDistinctive(listed)
}

/** Listing `Name: z.string()` must not turn every string into a `Name`. */
function isDistinctive(node: SchemaNode): boolean {
  const { title, properties = {}, enum: values } = node.keywords
  if (node.name || node.isTarget || title || values) return true
  return Object.keys(properties).length > 0 || childrenOf(node).some(isDistinctive)
}
