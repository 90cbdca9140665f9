import { TenonError } from '../../../common/error.js'
import type { JsonSchema } from '../../../schema/json-schema/json-schema.js'
import { isSchema, type Schema, type Side } from '../../../schema/schema.js'
import { conversionFault, hasShape, shapeOf, shapeRemedy } from '../../../schema/shape.js'
import { writtenOf } from '../../written.js'
import { ImportedNodes } from './imported-nodes.js'
import { SchemaNode } from './node.js'
import { readShape, type Targets } from './read-shape.js'

/** A place where the document shows a schema. */
interface Use {
  readonly node: SchemaNode
  readonly side: Side
  /** The route, or whatever else, that uses it. */
  readonly owner: object
  /** A name for it, should it become a component and have none. */
  readonly hint: string
  /** Makes it a component, with this hint before all others, even if nothing else uses it. */
  readonly shared?: boolean
}

/** A name given to a schema from outside its JSON Schema. */
export interface Listing {
  readonly name: string
  readonly input: SchemaNode
  readonly output: SchemaNode
}

interface ArkTypeScope {
  readonly name: string
  export(): Record<string, unknown>
}

/** Every schema of one export, as nodes, and the places that use them. */
export class SchemaGraph {
  readonly uses: Use[] = []
  /** From `contract.schemas`. These are exported even if no route uses them. */
  readonly listed: Listing[] = []
  /** From ArkType scopes, whose JSON Schemas name only the recursive aliases. */
  readonly aliases: Listing[] = []
  readonly imported = new ImportedNodes()
  readonly #roots = { input: new Map<Schema, SchemaNode>(), output: new Map<Schema, SchemaNode>() }
  readonly #targets = { input: new Map<object, Targets>(), output: new Map<object, Targets>() }
  readonly #keepsNative: boolean
  readonly #scopes = new Set<ArkTypeScope>()

  constructor(schemas: Readonly<Record<string, Schema>>, { keepsNative = false } = {}) {
    this.#keepsNative = keepsNative
    for (const [name, schema] of Object.entries(schemas)) {
      const written = writtenOf(schema)
      if (written) {
        this.imported.read(written)
        continue
      }
      const list = (side: Side): SchemaNode => {
        const read = this.read(schema, side, `The schema "${name}" in "schemas"`)
        const node = Object.assign(new SchemaNode({}), read, { listedAs: name })
        if (!read.listedAs) this.#roots[side].set(schema, node)
        return node
      }
      this.listed.push({ name, input: list('input'), output: list('output') })
    }
  }

  /** The node for one side of a schema. `where` begins the error if it has no JSON Schema form. */
  read(schema: Schema, side: Side, where: string): SchemaNode {
    const known = this.#roots[side].get(schema)
    if (known) return known
    if (!hasShape(schema)) {
      const message = `${where} has no JSON Schema form, which OpenAPI needs. ${shapeRemedy(schema)}`
      throw new TenonError('NO_SHAPE', message)
    }
    const written = writtenOf(schema)
    const node = written ? this.imported.read(written) : this.#convert(schema, side, where)
    this.#roots[side].set(schema, node)
    this.#readScope(schema, where)
    return node
  }

  /** Records a use, and returns the node for the document to hold until it is printed. */
  use(node: SchemaNode, place: Omit<Use, 'node'>): SchemaNode {
    if (!node.written) this.uses.push({ node, ...place })
    return node
  }

  #convert(schema: Schema, side: Side, where: string): SchemaNode {
    try {
      const shape = shapeOf(schema, side) as JsonSchema
      const definitions = shape.$defs ?? shape
      const targets = this.#targets[side].get(definitions) ?? new Map()
      this.#targets[side].set(definitions, targets)
      return readShape(schema, side, shape, { targets, keepsNative: this.#keepsNative })
    } catch (error) {
      const { cause = error } = Object(error)
      throw new TenonError('NO_SHAPE', `${where} ${conversionFault(cause)}`, { cause })
    }
  }

  #readScope(schema: Schema, where: string): void {
    const scope = schema['~standard'].vendor === 'arktype' && (schema as { $?: ArkTypeScope }).$
    // The scope named "ark" holds the built-in keywords.
    if (!scope || scope.name === 'ark' || this.#scopes.has(scope)) return
    this.#scopes.add(scope)
    for (const [name, alias] of Object.entries(scope.export())) {
      if (!isSchema(alias)) continue
      const [input, output] = [this.read(alias, 'input', where), this.read(alias, 'output', where)]
      this.aliases.push({ name, input, output })
    }
  }
}
