import type { Upgrade } from '../../server/transport.js'
import { linkOver, listenTo, type StandardSocket } from '../../wire/link.js'
import { NORMAL_CLOSE } from '../../wire/socket/packets.js'
import type { BunSocketData } from './bun.js'

/** How one runtime upgrades a request to a WebSocket. */
interface Upgrader {
  addressOf(request: Request): string | undefined
  accept(request: Request, upgrade: Upgrade): Response
}

interface BunServer {
  upgrade(request: Request, options: { data: BunSocketData; headers?: HeadersInit }): boolean
  requestIP(request: Request): { address: string } | null
}

interface Runtime {
  readonly Bun?: unknown
  readonly Deno?: {
    upgradeWebSocket(
      request: Request,
      options: object,
    ): { socket: StandardSocket; response: Response }
  }
  readonly WebSocketPair?: new () => { 0: unknown; 1: StandardSocket & { accept(): void } }
}

/** Returns the upgrader for the current runtime, if there is one. */
export function upgraderFor(host: unknown): Upgrader | undefined {
  const { Bun, Deno, WebSocketPair } = globalThis as Runtime
  if (Bun) return typeof Object(host).upgrade === 'function' ? onBun(host as BunServer) : undefined
  return Deno ? onDeno(Deno, host) : WebSocketPair && onWorkers(WebSocketPair)
}

const headersOf = ({ protocol }: Upgrade): { headers?: HeadersInit } =>
  protocol ? { headers: { 'sec-websocket-protocol': protocol } } : {}

const malformed = (): Response =>
  new Response('The WebSocket handshake is malformed.', { status: 400 })

function onBun(server: BunServer): Upgrader {
  return {
    addressOf: (request) => server.requestIP(request)?.address,
    // Bun wants no response for a request that it has upgraded.
    accept: (request, upgrade) =>
      server.upgrade(request, { data: { upgrade }, ...headersOf(upgrade) })
        ? (undefined as never)
        : malformed(),
  }
}

function onDeno(Deno: NonNullable<Runtime['Deno']>, info: unknown): Upgrader {
  return {
    addressOf: () => Object(info).remoteAddr?.hostname,
    accept(request, { protocol, heartbeatMs, open }) {
      try {
        const idleTimeout = Math.ceil(heartbeatMs / 500)
        const { socket, response } = Deno.upgradeWebSocket(request, { protocol, idleTimeout })
        socket.addEventListener('open', () => listenTo(socket, open(linkOver(socket))))
        return response
      } catch {
        return malformed()
      }
    },
  }
}

function onWorkers(Pair: NonNullable<Runtime['WebSocketPair']>): Upgrader {
  return {
    addressOf: (request) => request.headers.get('cf-connecting-ip') ?? undefined,
    accept(_request, upgrade) {
      const { 0: webSocket, 1: socket } = new Pair()
      socket.accept()
      listenTo(socket, upgrade.open(linkOver(socket)))
      // Under older compatibility dates, Workers does not answer a client's close frame.
      socket.addEventListener(
        'close',
        () => socket.readyState === CLOSING && socket.close(NORMAL_CLOSE),
      )
      return new Response(null, { status: 101, webSocket, ...headersOf(upgrade) } as ResponseInit)
    },
  }
}

const CLOSING = 2
