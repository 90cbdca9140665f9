import { COMBINATOR_KEYWORDS } from '../../../schema/json-schema/keywords.js'
import { omit } from '../document/draft.js'
import { facetsOf, mapChildren, SchemaNode } from './node.js'

const SAME_VALUE = ['$ref', ...COMBINATOR_KEYWORDS]

/**
 * Zod lets the sides of an intersection of strict objects pool their keys. In `allOf`, each would
 * refuse the other's, so the closed members are written out in place, open.
 */
export function openIntersection(node: SchemaNode): void {
  node.keywords = { ...node.keywords, allOf: node.keywords.allOf?.map((one) => open(one, [node])) }
}

function open(node: SchemaNode, trail: readonly SchemaNode[]): SchemaNode {
  const closed = facetsOf(node).some((facet) => facet.additionalProperties === false)
  if (!closed || trail.includes(node)) return node
  // With its title, the open copy would compete with the original for a component's name.
  const dropped = node.keywords.additionalProperties === false ? ['additionalProperties'] : []
  const keywords = mapChildren(omit(node.keywords, ['title', ...dropped]), (child, keyword) =>
    SAME_VALUE.includes(keyword) ? open(child, [...trail, node]) : child,
  )
  return new SchemaNode(keywords)
}
