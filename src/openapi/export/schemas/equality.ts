import { type Draft, omit } from '../document/draft.js'
import { ANNOTATIONS, mapChildren, type SchemaNode } from './node.js'

/** Equal for two nodes that say the same, their own annotations aside. */
export type KeyOf = (node: SchemaNode) => string

interface Entry {
  readonly node: SchemaNode
  /** What the node says by itself, as a number. */
  readonly essence: number
  readonly children: Entry[]
  kind: number
}

/**
 * Works out which nodes say the same. They are first grouped by their own keywords, and groups are
 * split by their children's groups until none splits. Unlike comparing text, that also sees that a
 * recursive schema equals itself unrolled, which is how it comes out of some libraries.
 */
export function compareNodes(roots: Iterable<SchemaNode>): KeyOf {
  const entries = gather(roots)
  for (let count = 0; ; ) {
    const kinds = new Map<string, number>()
    const next = Array.from(entries.values(), (entry) => ({
      entry,
      kind: numberFor(kinds, signature(entry.kind, entry)),
    }))
    for (const { entry, kind } of next) entry.kind = kind
    if (kinds.size === count) break
    count = kinds.size
  }
  const keys = new Map<SchemaNode, string>()
  for (const entry of entries.values()) keys.set(entry.node, signature(entry.essence, entry))
  return (node) => keys.get(node) as string
}

function gather(roots: Iterable<SchemaNode>): Map<SchemaNode, Entry> {
  const labels = new Map<string, number>()
  const entries = new Map<SchemaNode, Entry>()
  const childNodes = new Map<Entry, SchemaNode[]>()
  const nodes = new Set(roots)
  for (const node of nodes) {
    const children: SchemaNode[] = []
    const own: Draft = node.written
      ? { written: entries.size }
      : mapChildren(node.keywords, (child) => children.push(child))
    const essence = numberFor(labels, JSON.stringify([node.name, omit(own, ANNOTATIONS)]))
    const annotations = ANNOTATIONS.map((keyword) => own[keyword] !== undefined && [own[keyword]])
    const kind = numberFor(labels, JSON.stringify([essence, node.listedAs, annotations]))
    const entry: Entry = { node, essence, kind, children: [] }
    entries.set(node, entry)
    childNodes.set(entry, children)
    for (const child of children) nodes.add(child)
  }
  for (const [entry, children] of childNodes) {
    for (const child of children) entry.children.push(entries.get(child) as Entry)
  }
  return entries
}

function signature(own: number, { children }: Entry): string {
  return `${own}:${children.map((child) => child.kind)}`
}

function numberFor(numbers: Map<string, number>, text: string): number {
  const number = numbers.get(text) ?? numbers.size
  numbers.set(text, number)
  return number
}
