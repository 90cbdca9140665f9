import type { Route } from '../../contract/route.js'
import type { Schema, Side } from '../../schema/schema.js'
import { pascalCase } from './document/names.js'
import type { SchemaNode } from './schemas/node.js'
import type { SchemaGraph } from './schemas/schema-graph.js'

/** Reads and records the schemas of one side of a route: its request, or its responses. */
export interface RouteSide {
  readonly route: Route
  /** `part`, such as "query", is for the error about a schema without a JSON Schema form. */
  read(schema: Schema, part: string): SchemaNode
  /** Puts a node in the document. `hint` names it if it is shared and has no name. */
  use(node: SchemaNode, hint?: string): SchemaNode
  /** Like `use`, for a node that is always a component. */
  share(node: SchemaNode, hint: string): SchemaNode
}

export function routeSide(graph: SchemaGraph, route: Route, side: Side): RouteSide {
  const title = `route "${route.name}" (${route.method} ${route.path})`
  const bodyName = pascalCase(route.name) + (side === 'input' ? 'Request' : 'Response')
  return {
    route,
    read: (schema, part) => graph.read(schema, side, `The schema for ${part} of ${title}`),
    use: (node, hint = bodyName) => graph.use(node, { side, owner: route, hint }),
    share: (node, hint) => graph.use(node, { side, owner: route, hint, shared: true }),
  }
}
