import type { Upgrade } from '../../server/transport.js'
import type { LinkListener } from '../../wire/link.js'

// Bun has one handler for all the sockets of a server, and keeps each one's own state in `data`.

export interface BunSocketData {
  readonly upgrade: Upgrade
  listener?: LinkListener
}

interface BunSocket {
  readonly data: unknown
  send(text: string): unknown
  close(code: number): void
  getBufferedAmount(): number
}

/** The `websocket` option of `Bun.serve`. */
export interface BunSocketHandler {
  readonly backpressureLimit: number
  open(socket: BunSocket): void
  message(socket: BunSocket, data: unknown): void
  close(socket: BunSocket): void
}

const dataOf = (socket: BunSocket): BunSocketData => socket.data as BunSocketData

export const bunSockets: BunSocketHandler = {
  // Bun silently drops messages past this limit. Tenon's lower limit closes the connection first.
  backpressureLimit: 2 ** 30,
  open(socket) {
    const data = dataOf(socket)
    data.listener = data.upgrade.open({
      send: (text) => void socket.send(text),
      close: (code) => socket.close(code),
      get unsent() {
        return socket.getBufferedAmount()
      },
    })
  },
  message: (socket, data) => dataOf(socket).listener?.message(data),
  close: (socket) => dataOf(socket).listener?.close(),
}
