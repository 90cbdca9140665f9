import type { Contract } from '../contract/contract.js'
import { type Route, type RouteDefinition, route } from '../contract/route.js'
import type { SocketDescription } from '../contract/socket.js'
import { listRoutes } from '../contract/tree.js'

// OpenAPI cannot describe sockets. So that one set of rules compares everything, each message is
// written as an operation: a client message is its request, and a server message its response.

/** Marks a document that includes its sockets, and each operation that represents part of one. */
export const SOCKET = 'x-tenon-socket'

/** What an operation of a socket stands for. */
export interface SocketPart {
  readonly label: string
  readonly kind: 'handshake' | 'client' | 'server'
}

/** A contract in which each socket has become routes: one for its handshake, and one for each message. */
export function withSocketsAsRoutes(contract: Contract): Contract {
  const routes = listRoutes(contract.routes).flatMap((one) =>
    one.socket ? routesOf(one, one.socket) : one,
  )
  const openapi = { ...contract.openapi, [SOCKET]: true }
  return { ...contract, openapi, routes: Object.fromEntries(routes.entries()) }
}

function routesOf(handshake: Route, { client, server, rooms }: SocketDescription): Route[] {
  const owner = `socket ${handshake.path}`
  const message = (
    kind: SocketPart['kind'],
    name: string,
    parts: Pick<RouteDefinition, 'body' | 'responses'>,
  ): Route => {
    const identity = [handshake.path.replace(/([:*])\w+/g, '$1'), kind, name]
    const key = Buffer.from(JSON.stringify(identity)).toString('hex')
    const part: SocketPart = { kind, label: `${owner}, ${kind} message ${name}` }
    const own = route({
      ...parts,
      method: 'POST',
      path: `/${key}`,
      operationId: key,
      openapi: { [SOCKET]: part },
    })
    return { ...own, name: `${handshake.name}.${name}` } as Route
  }
  const roomParts = Object.entries(rooms ? { name: rooms.name, meta: rooms.meta } : {})
  return [
    {
      ...handshake,
      socket: undefined,
      openapi: { ...handshake.openapi, [SOCKET]: { kind: 'handshake', label: owner } },
    },
    ...Object.entries(client).map(([name, { data, reply }]) =>
      message('client', name, { body: data, responses: { 200: reply ?? null } }),
    ),
    ...Object.entries(server).map(([name, data]) =>
      message('server', name, { responses: { 200: data } }),
    ),
    ...roomParts.map(([name, body]) =>
      message('client', `to join a room (${name})`, { body, responses: { 200: null } }),
    ),
  ]
}
