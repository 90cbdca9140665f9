import type { Body, Media } from '../../../contract/body.js'
import type { Contract } from '../../../contract/contract.js'
import { FIELD_PARTS } from '../../../contract/field-style.js'
import type { RouteResponse } from '../../../contract/response.js'
import type { Route } from '../../../contract/route.js'
import type { ClientMessage } from '../../../contract/socket.js'
import { listRoutes } from '../../../contract/tree.js'
import { sharedName } from '../../../openapi/import/shared-parts.js'
import type { Schema, Side } from '../../../schema/schema.js'

/** A place where a route has a schema. */
export interface Use {
  readonly route: Route
  readonly schema: Schema
  /** As the caller sees it: `input` for what it sends, and `output` for what it receives. */
  readonly side: Side
  /** Its role in the route, used in a type's name: `Query`, `Response 404`. */
  readonly part: string
  /** The shared response that it is part of, after which its type is named. */
  readonly component?: string | undefined
  readonly kind: 'fields' | Media['kind']
}

/** Every use of a schema in a contract, in order of declaration. A shared response counts once. */
export function listUses(contract: Contract): Use[] {
  const shared = new Set<RouteResponse>()
  return listRoutes(contract.routes).flatMap((route) => {
    const uses: Use[] = []
    const add = (schema: Schema | undefined, place: Omit<Use, 'route' | 'schema'>): void => {
      if (schema) uses.push({ route, schema, ...place })
    }
    const addBody = (body: Body | null, place: Pick<Use, 'side' | 'part' | 'component'>): void => {
      for (const { schema, kind, flow } of body?.media ?? []) {
        add(schema, { ...place, kind })
        add(flow?.final, { ...place, part: `${place.part} Final`, kind: 'json' })
        for (const [name, item] of Object.entries(flow?.items ?? {})) {
          const part = `${place.part} ${name === '*' ? 'Item' : name}`
          add(item.schema, { ...place, part, kind: item.kind })
        }
      }
    }
    for (const part of FIELD_PARTS) add(route[part], { side: 'input', part, kind: 'fields' })
    addBody(route.body, { side: 'input', part: 'Body' })
    for (const [index, [status, response]] of Object.entries(route.responses).entries()) {
      const component = sharedName(response)
      if (component !== undefined && shared.has(response)) continue
      shared.add(response)
      const isMain = component !== undefined || (index === 0 && status[0] === '2')
      const part = isMain ? 'Response' : `Response ${status}`
      addBody(response.body, { side: 'output', part, component })
      add(response.headers, { side: 'output', part: `${part} Headers`, component, kind: 'fields' })
    }
    const { client = {}, server = {}, rooms } = route.socket ?? {}
    for (const [name, { data, reply }] of Object.entries<ClientMessage>(client)) {
      add(data, { side: 'input', part: `${name} Message`, kind: 'json' })
      add(reply, { side: 'output', part: `${name} Reply`, kind: 'json' })
    }
    for (const [name, data] of Object.entries<Schema | null>(server)) {
      add(data ?? undefined, { side: 'output', part: `${name} Event`, kind: 'json' })
    }
    for (const [name, schema] of Object.entries({ ...rooms })) {
      add(schema, { side: 'input', part: `Room ${name}`, kind: 'json' })
    }
    for (const [code, { data }] of Object.entries(route.errors)) {
      add(data, { side: 'output', part: `${code.toLowerCase()} Data`, kind: 'json' })
    }
    add(route.errorFormat?.schema, { side: 'output', part: 'Error', kind: 'json' })
    return uses
  })
}
