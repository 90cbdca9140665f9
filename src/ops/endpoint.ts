import type { Exchange } from '../server/exchange.js'
import type { Outgoing } from '../server/transport.js'

/** Whether this is a GET or HEAD of `path`. A contract route with exactly that path wins. */
export function isRequestFor(path: string, { incoming, route }: Exchange): boolean {
  const reads = incoming.method === 'GET' || incoming.method === 'HEAD'
  return incoming.path === path && reads && route?.path !== path
}

export function uncached(status: number, type: string, body: string): Outgoing {
  return { status, headers: { 'content-type': type, 'cache-control': 'no-store' }, body }
}
