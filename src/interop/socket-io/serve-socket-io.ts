import type { Server as HttpServer } from 'node:http'
import type { Server as Io, ServerOptions, Socket } from 'socket.io'
import { invalidContract } from '../../common/error.js'
import { importPeer } from '../../common/optional-peer.js'
import type { AnyContract } from '../../contract/contract.js'
import type { Route } from '../../contract/route.js'
import { listRoutes, type Routes } from '../../contract/tree.js'
import { routerOf } from '../../server/entry/router.js'
import type { Server } from '../../server/server.js'
import { errorPacket } from '../../server/socket/send-queue.js'
import { Bridge } from './bridge.js'
import { helloOf, requestOf } from './handshake.js'

/** Socket.IO's own options, such as `path` and `cors`. */
export interface SocketIoOptions extends Partial<Omit<ServerOptions, 'connectionStateRecovery'>> {
  /** Where the app has mounted the server, such as `/v1`. Namespaces then begin with it. */
  readonly basePath?: string
}

const RESERVED = /^(connect(_error)?|disconnect(ing)?|(new|remove)Listener)$/

/** Serves a contract's sockets over Socket.IO as well. A socket's path is its namespace. */
export async function serveSocketIo(
  node: HttpServer,
  server: Server<AnyContract>,
  { basePath = '', ...options }: SocketIoOptions = {},
): Promise<Io> {
  const routes = listRoutes(server.contract.routes as Routes)
  for (const route of routes) checkReservedNames(route)
  const router = routerOf(routes)
  const isSocket = (name: string): boolean =>
    `${name}/`.startsWith(`${basePath}/`) &&
    router.find('GET', name.slice(basePath.length) || '/', [])?.socket !== undefined

  async function handshake(socket: Socket, next: (error?: Error) => void): Promise<void> {
    const outgoing = await server.handle(requestOf(socket, basePath))
    const bridge = new Bridge(socket, next)
    if (outgoing.upgrade) bridge.connect(outgoing.upgrade, helloOf(socket))
    else bridge.send(errorPacket(outgoing))
  }

  const { Server: SocketIo } = await importPeer(() => import('socket.io'), {
    install: 'socket.io@4',
    feature: 'Socket.IO',
  })
  // A path with parameters creates a namespace per value, which must not outlive its clients.
  const io = new SocketIo(node, {
    serveClient: false,
    ...options,
    cleanupEmptyChildNamespaces: true,
    // Recovery would let a client skip the handshake. Rooms have their own replay log.
    connectionStateRecovery: undefined,
  })
  const namespaces = [io.of((name, _auth, next) => next(null, isSocket(name)))]
  for (const namespace of isSocket('/') ? [...namespaces, io.sockets] : namespaces) {
    namespace.use((socket, next) => void handshake(socket, next).catch(next))
    namespace.on('connection', Bridge.start)
  }
  // The main namespace always exists, and would keep unauthenticated connections open forever.
  io.use((_socket, next) =>
    next(io.sockets.listenerCount('connection') > 0 ? undefined : new Error('Invalid namespace')),
  )
  return io
}

function checkReservedNames({ name, socket }: Route): void {
  const reserved = Object.keys({ ...socket?.client, ...socket?.server }).find((one) =>
    RESERVED.test(one),
  )
  if (!reserved) return
  throw invalidContract(
    `Socket "${name}" has a message "${reserved}", which Socket.IO reserves. Rename it.`,
  )
}
