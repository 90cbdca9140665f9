import { andThen } from '../common/maybe-promise.js'
import { relayedFor } from '../server/entry/relay.js'
import type { Exchange } from '../server/exchange.js'
import type { Interceptor } from '../server/steps.js'

/** A request whose response has started. */
export interface ObservedRequest {
  readonly exchange: Exchange
  readonly status: number
  readonly latencyMs: number
  /** The internal route calls that it made, as for a page, an MCP tool or a tRPC batch. */
  readonly calls: readonly ObservedRequest[]
}

interface Observer {
  onStart?(): void
  onResponse(request: ObservedRequest): void
}

/** Reports each request once. Internal calls are reported with the request that made them. */
export function observe(observer: Observer): Interceptor {
  const inFlight = new WeakMap<Exchange, ObservedRequest[]>()
  return (exchange, next) => {
    const beganAt = performance.now()
    const outer = relayedFor(exchange.incoming)
    const siblings = outer && inFlight.get(outer)
    const calls = siblings ?? []
    if (!siblings) observer.onStart?.()
    inFlight.set(exchange, calls)
    return andThen(next(), (outgoing) => {
      inFlight.delete(exchange)
      const request = { exchange, status: outgoing.status, latencyMs: performance.now() - beganAt }
      if (siblings) siblings.push({ ...request, calls: [] })
      else observer.onResponse({ ...request, calls })
      return outgoing
    })
  }
}
