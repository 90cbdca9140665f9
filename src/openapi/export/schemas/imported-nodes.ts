import { mapValues } from '../../../common/map-values.js'
import type { JsonSchema, Subschema } from '../../../schema/json-schema/json-schema.js'
import { mapSubschemas, visitSchemas } from '../../../schema/json-schema/subschemas.js'
import { COMPONENT, type Definitions, refName, type Written } from '../../written.js'
import { type Draft, isDraft } from '../document/draft.js'
import { claimName } from '../document/names.js'
import { BOOLEAN_KEYWORDS, type Keywords, SchemaNode } from './node.js'

/** Imported schemas, which are printed as their descriptions had them, under the same names. */
export class ImportedNodes {
  readonly #targets = new Map<Definitions, Map<string, SchemaNode>>()
  readonly #names = new Map<Definitions, Map<string, string>>()

  /** The node of a schema. Its subschemas are read too, so that its fields can be listed like any other's. */
  read(written: Written): SchemaNode {
    const { definitions, role } = written
    const targets = this.#targets.get(definitions) ?? new Map<string, SchemaNode>()
    this.#targets.set(definitions, targets)
    const unread: SchemaNode[] = []
    const nodeOf = (schema: Subschema | undefined): SchemaNode => {
      const node = Object.assign(new SchemaNode({}), { written: { schema, definitions, role } })
      unread.push(node)
      return node
    }
    const target = (name: string): SchemaNode => {
      if (!targets.has(name)) targets.set(name, nodeOf(definitions[name]))
      return targets.get(name) as SchemaNode
    }

    const root = nodeOf(written.schema)
    for (const node of unread) {
      const schema = node.written?.schema
      if (typeof schema !== 'object') continue
      const keywords: Draft = mapSubschemas(schema, (inner, [keyword]) =>
        typeof inner === 'boolean' && BOOLEAN_KEYWORDS.includes(keyword) ? inner : nodeOf(inner),
      )
      if (schema.$ref) keywords.$ref = target(refName(schema.$ref))
      for (const ref of Object.values(mappingOf(schema))) {
        if (Object.hasOwn(definitions, refName(ref))) target(refName(ref))
      }
      node.keywords = keywords as Keywords
    }
    return root
  }

  /** Names every definition that was reached. Two descriptions may have used the same name. */
  components(taken: Set<string>): Draft {
    const entries = [...this.#targets].flatMap(([definitions, targets]) => {
      const reached = Object.keys(definitions).filter((name) => targets.has(name))
      const names = new Map(reached.map((name) => [name, claimName(taken, name)]))
      const changed = [...names].filter(([own, name]) => own !== name)
      if (changed.length > 0) this.#names.set(definitions, new Map(changed))
      return Array.from(names, ([own, name]) => [name, targets.get(own)] as const)
    })
    return Object.fromEntries(entries.map(([name, node]) => [name, this.print(node as SchemaNode)]))
  }

  print({ written }: SchemaNode): Subschema | undefined {
    const names = written && this.#names.get(written.definitions)
    if (!names || written.schema === undefined) return written?.schema
    const rename = (ref: string): string => COMPONENT + (names.get(refName(ref)) ?? refName(ref))
    const copy: Subschema = structuredClone(written.schema)
    visitSchemas(copy, (node) => {
      if (node.$ref) Object.assign(node, { $ref: rename(node.$ref) })
      Object.assign(mappingOf(node), mapValues(mappingOf(node), rename))
    })
    return copy
  }
}

function mappingOf({ discriminator }: JsonSchema): Record<string, string> {
  const mapping = isDraft(discriminator) && discriminator.mapping
  return isDraft(mapping) ? (mapping as Record<string, string>) : {}
}
