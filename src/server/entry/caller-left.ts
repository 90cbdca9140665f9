import type { Incoming } from '../transport.js'
import { relayedFor } from './relay.js'

/** What `host` has on Node, Express, Fastify and the Pages API of Next.js. */
interface NodeLike {
  readonly res?: { readonly destroyed?: boolean; readonly stream?: { readonly destroyed: boolean } }
}

/** Whether the client has gone away, or has left the request on whose behalf this one was made. */
export function hasCallerLeft(incoming: Incoming): boolean {
  if (incoming.request) {
    const outer = relayedFor(incoming)
    return incoming.signal.aborted || (outer !== undefined && hasCallerLeft(outer.incoming))
  }
  // On Node, reading `signal` builds one, which costs more than a simple request does.
  const res = (incoming.host as NodeLike | undefined)?.res
  return (!res || (res.stream ?? res).destroyed === true) && incoming.signal.aborted
}
