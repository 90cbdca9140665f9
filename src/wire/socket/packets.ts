// What travels on a socket: one JSON object in each text frame.

/** A client that offers this subprotocol presents its credentials in its first packet. */
export const PROTOCOL = 'tenon.v1'

export const HELLO = 'tenon.hello'
export const READY = 'tenon.ready'
export const REPLY = 'tenon.reply'
export const PING = 'tenon.ping'
export const PONG = 'tenon.pong'
export const JOIN = 'tenon.join'
export const LEAVE = 'tenon.leave'
export const GAP = 'tenon.gap'

/** The code of a deliberate close. After any other, a client reconnects. */
export const NORMAL_CLOSE = 1000

/** Of the other close codes, only 4000 and up can be sent on every runtime. */
export const closeCode = (status: number): number => 4000 + status

/** How long either end waits for the other's first packet. */
export const HANDSHAKE_MS = 10_000

export interface Packet {
  readonly event: string
  readonly data?: unknown
  /** Chosen by a client that wants an answer, and repeated in it. */
  readonly call?: number | undefined
  readonly room?: string | undefined
  /** A position in that room's log. */
  readonly id?: string | undefined
  /** The HTTP status of an error packet. */
  readonly status?: number | undefined
  /** On an error packet: it is why the server now closes the connection. */
  readonly closing?: boolean | undefined
}

/** The data of a client's first packet. */
export interface Hello {
  readonly headers?: Readonly<Record<string, string>>
  /** The last id seen in each room before a drop. */
  readonly cursors?: Readonly<Record<string, string>> | undefined
}

/** The text of a packet whose data is JSON already. */
export function writePacket(packet: Omit<Packet, 'data'>, data?: string): string {
  const head = JSON.stringify(packet)
  return data === undefined ? head : `${head.slice(0, -1)},"data":${data}}`
}

export function isPacket(value: unknown): value is Packet {
  const { event, call = 0, room = '', id = '' } = Object(value)
  return Number.isSafeInteger(call) && [event, room, id].every((text) => typeof text === 'string')
}
