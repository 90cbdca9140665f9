import type { IncomingMessage, ServerResponse } from 'node:http'
import type { ServerOptions, WebSocket } from 'ws'
import type { Upgrade } from '../../server/transport.js'
import type { Link } from '../../wire/link.js'

const offered = new WeakSet<object>()

/** Marks a request's connection as upgradable to a WebSocket. */
export const offerUpgrade = (req: IncomingMessage): void => void offered.add(req)

export const isUpgradable = (req: object): boolean => offered.has(req)

/** How long a closing client has to read the remaining messages before it is disconnected. */
const CLOSE_MS = 2000

const TEXT = { binary: false }

let loading: Promise<typeof import('ws')> | undefined

/** Turns the connection of a response that has not begun into a WebSocket. */
export async function upgradeResponse(res: ServerResponse, upgrade: Upgrade): Promise<void> {
  loading ??= import('ws')
  const { WebSocketServer } = await loading
  const { req } = res
  const acceptor = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    autoPong: false,
    // To `ws`, 0 means no limit, and the limit is a 32-bit number.
    maxPayload: Math.min(Math.max(upgrade.messageBytes, 1), 2 ** 31 - 1),
    closeTimeout: CLOSE_MS,
    handleProtocols: () => upgrade.protocol ?? false,
  } as ServerOptions)

  acceptor.handleUpgrade(req, req.socket, Buffer.alloc(0), (socket) => {
    res.detachSocket(req.socket)
    const listener = upgrade.open(new NodeLink(socket))
    socket.on('message', (data, isBinary) => listener.message(isBinary ? data : data.toString()))
    socket.on('close', () => listener.close())
    socket.on('error', () => listener.close())
    answerPings(socket)
    startHeartbeat(socket, upgrade.heartbeatMs)
  })
}

/** Caches the last message, so that a broadcast is encoded only once. */
const latest = { text: '', bytes: Buffer.alloc(0) }

class NodeLink implements Link {
  readonly #socket: WebSocket

  constructor(socket: WebSocket) {
    this.#socket = socket
  }

  get unsent(): number {
    return this.#socket.bufferedAmount
  }

  send(text: string): void {
    if (text !== latest.text) Object.assign(latest, { text, bytes: Buffer.from(text) })
    this.#socket.send(latest.bytes, TEXT)
  }

  close(code: number): void {
    this.#socket.close(code)
  }
}

/**
 * `ws` would answer every ping, and pongs would pile up for a client that never reads. While a pong
 * is being sent, only the latest ping is kept, as RFC 6455 (5.5.3) allows.
 */
function answerPings(socket: WebSocket): void {
  let waiting: Buffer | undefined
  let isAnswering = false
  function answer(): void {
    isAnswering = waiting !== undefined
    if (waiting) socket.pong(waiting, false, answer)
    waiting = undefined
  }
  socket.on('ping', (data) => {
    waiting = data
    if (!isAnswering) answer()
  })
}

/** Uses protocol pings, which every client answers, even in a tab whose timers are suspended. */
function startHeartbeat(socket: WebSocket, heartbeatMs: number): void {
  let missed = 0
  const timer = setInterval(() => (++missed > 2 ? socket.terminate() : socket.ping()), heartbeatMs)
  socket.on('pong', () => {
    missed = 0
  })
  socket.once('close', () => clearInterval(timer))
}
