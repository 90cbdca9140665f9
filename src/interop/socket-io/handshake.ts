import type { Socket } from 'socket.io'
import type { Incoming } from '../../server/transport.js'
import { HELLO, PROTOCOL } from '../../wire/socket/packets.js'

const ENGINE_FIELD = /^(EIO|transport|t|sid|b64|j)=/

/** Converts a namespace connection to the equivalent WebSocket upgrade request. */
export function requestOf(socket: Socket, basePath: string): Incoming {
  const { auth, url, secure, address } = socket.handshake
  const given = Object.entries(socket.handshake.headers).map(
    ([name, value]) => [name, `${value}`] as const,
  )
  // Long polling also opens a socket, so it must pass the same Origin check.
  const headers = new Map(given).set('upgrade', 'websocket').set('sec-websocket-protocol', PROTOCOL)
  const origin = `${secure ? 'https' : 'http'}://${headers.get('host')}`
  const fields = /\?(.*)/.exec(url)?.[1]?.split('&') ?? []
  return {
    method: 'GET',
    path: socket.nsp.name.slice(basePath.length) || '/',
    basePath,
    query:
      typeof auth.query === 'string'
        ? auth.query
        : fields.filter((one) => !ENGINE_FIELD.test(one)).join('&'),
    origin: URL.canParse(origin) ? new URL(origin).origin : 'http://localhost',
    address,
    host: { socket },
    upgradable: true,
    hasBody: false,
    signal: new AbortController().signal,
    header: (name) => headers.get(name),
    headers: () => headers,
    async *chunks() {},
    read: async () => new Uint8Array(),
  }
}

/** Builds the hello packet from the client's `auth`. `token` is shorthand for a bearer token. */
export function helloOf({ handshake: { auth } }: Socket): string {
  const bearer = typeof auth.token === 'string' && { authorization: `Bearer ${auth.token}` }
  const data = { headers: { ...bearer, ...auth.headers }, cursors: auth.cursors }
  return JSON.stringify({ event: HELLO, data })
}
