import type { ServerResponse } from 'node:http'
import type { Http2Session } from 'node:http2'
import type { Server, Socket } from 'node:net'
import type { NodeRequest, NodeResponse } from './node-types.js'

/**
 * Tracks a server's open connections, to close each as soon as it is idle. Node's own `close` would
 * wait for keep-alive timeouts, preconnected sockets and idle HTTP/2 sessions.
 */
export class Connections {
  /** Each HTTP/1 connection, and its latest response. */
  readonly #sockets = new Map<Socket, ServerResponse | undefined>()
  readonly #sessions = new Set<Http2Session>()
  /** Every TCP connection, whatever its protocol. */
  readonly #raw = new Set<Socket>()
  #draining = false

  watch(
    server: Server,
    { tls, http2 }: { readonly tls?: unknown; readonly http2?: boolean },
  ): void {
    const track = (socket: Socket): void => {
      this.#sockets.set(socket, undefined)
      socket.once('close', () => this.#sockets.delete(socket))
    }
    server.on('connection', (socket: Socket) => {
      this.#raw.add(socket)
      socket.once('close', () => this.#raw.delete(socket))
      if (!tls && !http2) track(socket)
    })
    server.on('secureConnection', (socket: Socket & { alpnProtocol?: unknown }) => {
      if (socket.alpnProtocol !== 'h2') track(socket)
    })
    server.on('session', (session: Http2Session) => {
      this.#sessions.add(session)
      session.once('close', () => this.#sessions.delete(session))
      if (this.#draining) session.close()
    })
  }

  trackRequest(req: NodeRequest, res: NodeResponse): void {
    if (req.httpVersionMajor > 1) return
    this.#sockets.set(req.socket, res as ServerResponse)
    if (this.#draining) this.#closeAfter(req.socket, res as ServerResponse)
  }

  /** From now on, each response tells the client that its connection will close. */
  endKeepAlive(): void {
    this.#draining = true
    for (const session of this.#sessions) session.close()
    for (const res of this.#sockets.values()) if (res) res.shouldKeepAlive = false
  }

  drain(): void {
    this.endKeepAlive()
    for (const [socket, res] of this.#sockets) {
      if (res && !res.writableFinished) this.#closeAfter(socket, res)
      // A socket with bytes but no request yet is still sending its first one, and stays open.
      else if (res || socket.bytesRead === 0) socket.destroySoon()
    }
  }

  destroy(): void {
    for (const socket of this.#raw) socket.destroy()
  }

  #closeAfter(socket: Socket, res: ServerResponse): void {
    res.shouldKeepAlive = false
    res.once('finish', () => {
      if (this.#sockets.get(socket) === res) socket.destroySoon()
    })
  }
}
