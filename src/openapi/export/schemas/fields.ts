import { alternativesOf } from '../../../schema/json-schema/combinators.js'
import { partsOf, SchemaNode } from './node.js'

/** One named member of an object schema. */
export interface Field {
  readonly name: string
  readonly node: SchemaNode
  readonly required: boolean
}

/** The schema of a parameter or a header, printed without `description` and `deprecated`. */
export class FieldSchema {
  readonly node: SchemaNode

  constructor(node: SchemaNode) {
    this.node = node
  }
}

interface Members {
  readonly properties: ReadonlyMap<string, SchemaNode>
  readonly required: readonly string[]
}

/** The fields of an object, however it is put together. A union requires what all its arms do. */
export function fieldsOf(node: SchemaNode): Field[] {
  const { properties, required } = membersOf(node, [])
  return Array.from(properties, ([name, node]) => ({
    name,
    node,
    required: required.includes(name),
  }))
}

function membersOf(node: SchemaNode, trail: readonly SchemaNode[]): Members {
  if (trail.includes(node)) return { properties: new Map(), required: [] }
  const inner = (other: SchemaNode): Members => membersOf(other, [...trail, node])
  const { properties = {}, required = [] } = node.keywords
  const arms = alternativesOf(node.keywords).map(inner)
  const inEveryArm = (name: string): boolean => arms.every((arm) => arm.required.includes(name))
  const parts: Members[] = [
    ...partsOf(node).map(inner),
    { properties: new Map(Object.entries(properties)), required },
    { properties: combine('anyOf', arms), required: arms[0]?.required.filter(inEveryArm) ?? [] },
  ]
  return { properties: combine('allOf', parts), required: parts.flatMap((part) => part.required) }
}

function combine(keyword: 'allOf' | 'anyOf', sources: readonly Members[]): Map<string, SchemaNode> {
  const combined = new Map<string, SchemaNode>()
  for (const name of new Set(sources.flatMap((source) => [...source.properties.keys()]))) {
    const nodes = [...new Set(sources.flatMap((source) => source.properties.get(name) ?? []))]
    const only = nodes.length === 1 ? nodes[0] : undefined
    combined.set(name, only ?? new SchemaNode({ [keyword]: nodes }))
  }
  return combined
}
