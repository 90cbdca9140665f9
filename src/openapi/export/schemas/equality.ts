import { type Draft, omit } from '../document/draft.js'
import { ANNOTATIONS, mapChildren, type SchemaNode } from './node.js'

/** Equal for two equivalent nodes, ignoring their own annotations. */
export type KeyOf = (node: SchemaNode) => string

interface Entry {
  readonly children: Entry[]
  /** Stands for the node's name and its own keywords, without annotations. */
  content: number
  /** Equal for the nodes that have not been told apart so far. */
  group: number
}

/**
 * Works out which nodes are equivalent. They are first grouped by their own keywords, and groups are
 * split by their children's groups until none splits. Unlike comparing text, that also sees that a
 * recursive schema equals itself unrolled, which is how it comes out of some libraries.
 */
export function compareNodes(roots: Iterable<SchemaNode>): KeyOf {
  const byNode = gather(roots)
  const entries = [...byNode.values()]
  for (let count = 0; ; ) {
    const groups = new Map<string, number>()
    const next = entries.map((entry) => numberFor(groups, signature(entry.group, entry)))
    for (const [index, entry] of entries.entries()) entry.group = next[index] as number
    if (groups.size === count) break
    count = groups.size
  }
  const keys = new Map<SchemaNode, string>()
  for (const [node, entry] of byNode) keys.set(node, signature(entry.content, entry))
  return (node) => keys.get(node) as string
}

function gather(roots: Iterable<SchemaNode>): Map<SchemaNode, Entry> {
  const labels = new Map<string, number>()
  const entries = new Map<SchemaNode, Entry>()
  const entryOf = (node: SchemaNode): Entry => {
    const entry = entries.get(node) ?? { content: 0, group: 0, children: [] }
    entries.set(node, entry)
    return entry
  }
  for (const root of roots) entryOf(root)
  // The loop also visits the entries that it adds.
  for (const [node, entry] of entries) {
    // An imported schema equals no other.
    const own: Draft = node.written
      ? { written: labels.size }
      : mapChildren(node.keywords, (child) => entry.children.push(entryOf(child)))
    entry.content = numberFor(labels, JSON.stringify([node.name, omit(own, ANNOTATIONS)]))
    const annotations = ANNOTATIONS.map((keyword) => own[keyword] !== undefined && [own[keyword]])
    entry.group = numberFor(labels, JSON.stringify([entry.content, node.listedAs, annotations]))
  }
  return entries
}

function signature(own: number, { children }: Entry): string {
  return `${own}:${children.map((child) => child.group)}`
}

function numberFor(numbers: Map<string, number>, text: string): number {
  const number = numbers.get(text) ?? numbers.size
  numbers.set(text, number)
  return number
}
