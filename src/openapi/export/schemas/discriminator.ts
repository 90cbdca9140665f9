import { alternativesOf, isCombined } from '../../../schema/json-schema/combinators.js'
import { fieldsOf } from './fields.js'
import { facetsOf, mayBe, SchemaNode } from './node.js'

/** The property that tells the arms of a union apart, and the values that select each arm. */
interface Discriminator {
  readonly propertyName: string
  readonly arms: readonly { readonly node: SchemaNode; readonly tags: readonly string[] }[]
}

/** Finds a property that every arm requires, and restricts to strings that no other arm has. */
export function findDiscriminator(union: SchemaNode): Discriminator | undefined {
  const nodes = alternativesOf(union.keywords).map(withoutReference)
  if (nodes.length < 2 || union.keywords.discriminator) return undefined
  if (nodes.some((node) => node.written)) return undefined
  if (!nodes.every((node) => mayBe(node, 'object') && !mayBe(node, 'null'))) return undefined

  const required = nodes.map((node) => fieldsOf(node).filter((field) => field.required))
  for (const { name } of required[0] ?? []) {
    const arms = nodes.map((node, index) => {
      const field = required[index]?.find((other) => other.name === name)
      return { node, tags: field ? tagsOf(field.node) : [] }
    })
    const tags = arms.flatMap((arm) => arm.tags)
    const distinct = new Set(tags).size === tags.length
    if (distinct && arms.every((arm) => arm.tags.length > 0)) return { propertyName: name, arms }
  }
  return undefined
}

function withoutReference(node: SchemaNode): SchemaNode {
  const { $ref } = node.keywords
  return $ref instanceof SchemaNode && !node.name ? $ref : node
}

/** The strings that a node is restricted to. Empty if it takes anything else. */
function tagsOf(node: SchemaNode): string[] {
  const leaves = facetsOf(node).filter((one) => !isCombined(one))
  const values = leaves.flatMap((leaf): unknown => leaf.enum ?? [leaf.const])
  return values.every((value) => typeof value === 'string') ? [...new Set(values)] : []
}
