import { reachable } from '../../../common/reachable.js'
import { alternativesOf } from '../../../schema/json-schema/combinators.js'
import { allowsType } from '../../../schema/json-schema/json-schema.js'
import { mapSubschemas } from '../../../schema/json-schema/subschemas.js'
import type { Written } from '../../written.js'
import type { Draft } from '../document/draft.js'

/** A schema's keywords, with nodes in the place of subschemas and of what `$ref` points to. */
export interface Keywords {
  /** A string only if it points outside its own JSON Schema. */
  readonly $ref?: SchemaNode | string
  readonly type?: string | readonly string[]
  readonly properties?: Readonly<Record<string, SchemaNode>>
  readonly required?: readonly string[]
  readonly additionalProperties?: SchemaNode | boolean
  readonly items?: SchemaNode | boolean
  readonly prefixItems?: readonly SchemaNode[]
  readonly allOf?: readonly SchemaNode[]
  readonly anyOf?: readonly SchemaNode[]
  readonly oneOf?: readonly SchemaNode[]
  readonly [keyword: string]: unknown
}

/** One subschema, in a graph that spans every schema of a contract and may have cycles. */
export class SchemaNode {
  keywords: Keywords
  /** The name that its library gave it. */
  name: string | undefined
  /** Its key in `contract.schemas`. Known only where a route uses that same object. */
  listedAs: string | undefined
  /** Whether a `$ref` points to it. Every cycle passes through such a node. */
  isTarget = false
  /** Set for an imported schema and its parts, which are printed as they were written. */
  written: Written | undefined

  constructor(keywords: Keywords, name?: string) {
    this.keywords = keywords
    this.name = name
  }
}

export const stringNode = (): SchemaNode => new SchemaNode({ type: 'string' })

/** Keywords that describe one use of a schema, and so may appear beside a `$ref` to it. */
export const ANNOTATIONS = [
  ...['description', 'deprecated', 'default', 'examples', 'example', 'readOnly', 'writeOnly'],
]

/** Keywords that are usually written as `true` or `false`. Elsewhere those become nodes. */
export const BOOLEAN_KEYWORDS = [
  'additionalProperties',
  'unevaluatedProperties',
  'items',
  'unevaluatedItems',
]

type Replace = (child: SchemaNode, keyword: string, key?: string | number) => unknown

export function mapChildren(keywords: Keywords, replace: Replace): Draft {
  const copy = mapSubschemas(keywords, (child, [keyword, key]) =>
    child instanceof SchemaNode ? replace(child, keyword, key) : child,
  )
  if (keywords.$ref instanceof SchemaNode) copy.$ref = replace(keywords.$ref, '$ref')
  return copy
}

export function childrenOf(node: SchemaNode): SchemaNode[] {
  const children: SchemaNode[] = []
  mapChildren(node.keywords, (child) => children.push(child))
  return children
}

/** The nodes that a value must match as well. */
export function partsOf({ keywords: { $ref, allOf = [] } }: SchemaNode): readonly SchemaNode[] {
  return $ref instanceof SchemaNode ? [$ref, ...allOf] : allOf
}

/** The keywords of every node that describes the same value, through references and unions. */
export function facetsOf(node: SchemaNode): Keywords[] {
  const nodes = reachable([node], (one) => [...partsOf(one), ...alternativesOf(one.keywords)])
  return Array.from(nodes, (one) => one.keywords)
}

export function mayBe(node: SchemaNode, type: string): boolean {
  return facetsOf(node).some((facet) => allowsType(facet, type))
}

export function itemsOf(node: SchemaNode): SchemaNode[] {
  return facetsOf(node)
    .flatMap(({ prefixItems = [], items }) => [...prefixItems, items])
    .filter((item) => item instanceof SchemaNode)
}
