import type { Side } from '../../../schema/schema.js'
import type { Draft } from '../document/draft.js'
import { compareNodes } from './equality.js'
import { matchListings } from './listed-names.js'
import { ANNOTATIONS, type SchemaNode } from './node.js'
import type { SchemaGraph } from './schema-graph.js'

/** A generated name for a schema. The one from the shallowest use wins. */
export interface Hint {
  readonly text: string
  readonly depth: number
}

/** A group of equal nodes. They become one component, or are each written inline. */
export interface Candidate {
  readonly node: SchemaNode
  /** The name its author gave it, by whichever means. */
  readonly name: string | undefined
  readonly listed: boolean
  /** Those that all its uses have in common. */
  readonly annotations: Draft
  readonly sides: Set<Side>
  /** The routes and the object schemas that use it. */
  readonly owners: Set<object>
  hint?: Hint
  /** Set where only a reference will do: in a cycle, in a discriminated union, or when shared. */
  referenced?: boolean
}

/** Sorts the nodes of a graph into candidates, and decides which of those have a name. */
export function groupNodes(graph: SchemaGraph): (node: SchemaNode) => Candidate {
  const listings = [...graph.listed, ...graph.aliases]
  const keyOf = compareNodes([
    ...graph.uses.map((use) => use.node),
    ...listings.flatMap((listing) => [listing.input, listing.output]),
  ])
  const matchListed = matchListings(graph.listed, keyOf)
  const matchAlias = matchListings(graph.aliases, keyOf)
  const byKey = new Map<string, Candidate>()
  const byNode = new Map<SchemaNode, Candidate>()

  function find(node: SchemaNode): Candidate {
    const listed = node.listedAs ? { name: node.listedAs, node } : matchListed(node)
    const match = listed ?? matchAlias(node)
    const name = match?.name ?? node.name ?? titleOf(node)
    const model = match?.node ?? node
    const key = `${keyOf(node)} ${name ?? ''}`
    const candidate = byKey.get(key) ?? {
      node: model,
      name,
      listed: listed !== undefined,
      annotations: Object.fromEntries(
        Object.entries(model.keywords).filter(([keyword]) => ANNOTATIONS.includes(keyword)),
      ),
      sides: new Set(),
      owners: new Set(),
    }
    byKey.set(key, candidate)
    byNode.set(node, candidate)
    return candidate
  }

  return (node) => byNode.get(node) ?? find(node)
}

function titleOf({ keywords: { title, type } }: SchemaNode): string | undefined {
  return type === 'object' && typeof title === 'string' && title !== '' ? title : undefined
}
