import type { Schema } from '../schema/schema.js'

/** A message that a client sends. Without `data` it is only a name. */
export interface ClientMessage {
  readonly data?: Schema | undefined
  readonly reply?: Schema | undefined
}

/** Lets clients ask to join and leave rooms. */
export interface RoomsDefinition {
  /** Which names a room may have. Defaults to any text of up to 256 characters. */
  readonly name?: Schema<string>
  /** The data that a client sends when it joins. */
  readonly meta?: Schema
}

/** What makes a `GET` route a socket. */
export interface SocketDescription {
  readonly client: Readonly<Record<string, ClientMessage>>
  readonly server: Readonly<Record<string, Schema | null>>
  readonly rooms?: RoomsDefinition | undefined
  readonly heartbeatMs: number
  /** Connects a client. It lives here so that only clients that use sockets bundle it. */
  readonly connect: (call: never, channel: never) => Promise<unknown>
}

/** The schemas of all that a socket's server sends. */
export function sentSchemas({ client, server }: SocketDescription): Schema[] {
  const all = [...Object.values(server), ...Object.values(client).map(({ reply }) => reply)]
  return all.flatMap((schema) => schema ?? [])
}
