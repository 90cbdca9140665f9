import { isUnion } from '../../../schema/json-schema/combinators.js'
import type { Side } from '../../../schema/schema.js'
import { compareText, pascalCase } from '../document/names.js'
import type { Candidate, Hint } from './candidates.js'
import { findDiscriminator } from './discriminator.js'
import { mapChildren, mayBe, type SchemaNode } from './node.js'
import type { SchemaGraph } from './schema-graph.js'

interface Visit {
  readonly side: Side
  readonly owner: object
  readonly hint: Hint
}

/** Follows every use, and returns the candidates that become components, in order of first use. */
export function chooseComponents(
  graph: SchemaGraph,
  candidateOf: (node: SchemaNode) => Candidate,
): Candidate[] {
  const reached = new Set<Candidate>()
  const ancestors = new Set<Candidate>()
  const firstOwners = new Map<SchemaNode, object>()
  // Named schemas wait here, because a chain of them can be longer than the call stack is deep.
  const waiting: [SchemaNode, Visit][] = []

  function visit(node: SchemaNode, at: Visit): void {
    if (node.written) return
    const candidate = candidateOf(node)
    const size = Object.keys(node.keywords.properties ?? {}).length
    reached.add(candidate)
    record(candidate, node, at)
    if (!firstOwners.has(node)) firstOwners.set(node, at.owner)
    // Two objects with a single property are often alike by chance, so there it must be one schema.
    const shared = size > 1 ? candidate.owners.size > 1 : firstOwners.get(node) !== at.owner
    if ((shared && (size > 0 || combinesObjects(node))) || ancestors.has(candidate))
      candidate.referenced = true

    const ownsChildren = size > 0 || candidate.name || candidate.referenced
    if (ownsChildren && candidate.sides.has(at.side)) return
    candidate.sides.add(at.side)
    const { name } = candidate
    const inside = { ...at, owner: ownsChildren ? candidate : at.owner }
    if (name) waiting.push([node, { ...inside, hint: { text: pascalCase(name), depth: 0 } }])
    else descend(node, inside)
  }

  function descend(node: SchemaNode, at: Visit): void {
    const candidate = candidateOf(node)
    const arms = findDiscriminator(node)?.arms ?? []
    for (const arm of arms) candidateOf(arm.node).referenced = true
    ancestors.add(candidate)
    mapChildren(node.keywords, (child, keyword, key) => {
      const tag = arms.find((arm) => arm.node === child)?.tags[0]
      const text = tag ? at.hint.text + pascalCase(tag) : childName(at.hint.text, keyword, key)
      visit(child, { ...at, hint: { text, depth: at.hint.depth + 1 } })
    })
    ancestors.delete(candidate)
  }

  function start(node: SchemaNode, at: Visit): void {
    visit(node, at)
    for (const [named, inside] of waiting) descend(named, inside)
    waiting.length = 0
  }

  for (const { node, side, owner, hint, shared } of graph.uses) {
    if (shared) candidateOf(node).referenced = true
    start(node, { side, owner, hint: { text: hint, depth: shared ? -1 : 0 } })
  }
  for (const { name, input, output } of graph.listed) {
    if (reached.has(candidateOf(input)) || reached.has(candidateOf(output))) continue
    start(output, { side: 'output', owner: graph, hint: { text: name, depth: 0 } })
  }
  return [...reached].filter((candidate) => candidate.name || candidate.referenced)
}

function combinesObjects(node: SchemaNode): boolean {
  const combines = node.keywords.allOf !== undefined || isUnion(node.keywords)
  return combines && mayBe(node, 'object') && !mayBe(node, 'null')
}

function record(candidate: Candidate, node: SchemaNode, { owner, hint }: Visit): void {
  candidate.owners.add(owner)
  if (!candidate.hint || compareHints(hint, candidate.hint) < 0) candidate.hint = hint
  if (candidate.listed) return
  for (const [keyword, value] of Object.entries(candidate.annotations)) {
    const same = JSON.stringify(value) === JSON.stringify(node.keywords[keyword])
    if (!same) delete candidate.annotations[keyword]
  }
}

/** Compares only the hints, so that reordering routes does not rename a component. */
function compareHints(a: Hint, b: Hint): number {
  return a.depth - b.depth || a.text.length - b.text.length || compareText(a.text, b.text)
}

function childName(parent: string, keyword: string, key: string | number | undefined): string {
  if (keyword === 'properties') return pascalCase(`${key}`)
  if (keyword === 'additionalProperties') return `${parent}Value`
  return keyword === 'items' || keyword === 'prefixItems' ? `${parent}Item` : parent
}
