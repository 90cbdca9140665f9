import { COMBINATOR_KEYWORDS } from '../../../schema/json-schema/keywords.js'
import { omit } from '../document/draft.js'
import { facetsOf, mapChildren, SchemaNode } from './node.js'

const SAME_VALUE_KEYWORDS = ['$ref', ...COMBINATOR_KEYWORDS]

/**
 * In Zod, an intersection of strict objects accepts the keys of both. In `allOf`, each would reject
 * the other's keys, so strict members are inlined without `additionalProperties: false`.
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
    SAME_VALUE_KEYWORDS.includes(keyword) ? open(child, [...trail, node]) : child,
  )
  return new SchemaNode(keywords)
}
