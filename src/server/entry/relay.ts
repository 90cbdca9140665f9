import type { Channel } from '../../wire/call/call-route.js'
import type { Exchange } from '../exchange.js'
import type { Server } from '../server.js'
import type { Incoming } from '../transport.js'

/** These describe the outer request itself, and are not true of the calls made for it. */
const OWN_HEADER = /^(content-|accept$|accept-encoding$|if-none-match$|transfer-encoding$|expect$)/

const relayed = new WeakMap<Request, Exchange>()

/** The request on whose behalf this one was made, if any. */
export const relayedFor = ({ request }: Incoming): Exchange | undefined =>
  relayed.get(request as Request)

/** Whether a request came through `relay`, and so is meant for its route and not for a plugin. */
export const isRelayed = ({ request }: Incoming): boolean => relayed.has(request as Request)

/** Answers a request that is made on behalf of another, and comes from the same place. */
export function respondFor(
  server: Server,
  exchange: Exchange,
  request: Request,
): Promise<Response> {
  const { basePath = '', address, host } = exchange.incoming
  relayed.set(request, exchange)
  return server.respond(request, { address, host, basePath })
}

/**
 * The way for another protocol to call routes: as new requests with the caller's own headers and
 * address, so that auth, the cross-site check and policies judge them as they would over HTTP.
 */
export function relay(server: Server, exchange: Exchange): Channel & { readonly headers: Headers } {
  const { origin, basePath = '' } = exchange.incoming
  const headers = new Headers(
    [...exchange.incoming.headers()].filter(([name]) => !OWN_HEADER.test(name)),
  )
  headers.set('x-request-id', exchange.requestId)
  return {
    baseUrl: origin + basePath,
    headers,
    async fetch(url, init) {
      const response = await respondFor(server, exchange, new Request(url, init))
      for (const line of response.headers.getSetCookie()) exchange.setCookie(line)
      return response
    },
  }
}
