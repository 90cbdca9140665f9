import { andThen } from '../common/maybe-promise.js'
import { relayedFor } from '../server/entry/relay.js'
import type { Exchange } from '../server/exchange.js'
import type { Interceptor } from '../server/steps.js'

/** A request whose reply has begun. */
export interface Answered {
  readonly exchange: Exchange
  readonly status: number
  readonly latencyMs: number
  /** The calls of routes that were made for it, as for a page, an MCP tool or a tRPC batch. */
  readonly calls: readonly Answered[]
}

interface Observer {
  began?(): void
  answered(request: Answered): void
}

/** Tells of each request once. A call that is made for another request is told of with that one. */
export function observe(observer: Observer): Interceptor {
  const underWay = new WeakMap<Exchange, Answered[]>()
  return (exchange, next) => {
    const beganAt = performance.now()
    const outer = relayedFor(exchange.incoming)
    const siblings = outer && underWay.get(outer)
    const calls = siblings ?? []
    if (!siblings) observer.began?.()
    underWay.set(exchange, calls)
    return andThen(next(), (outgoing) => {
      underWay.delete(exchange)
      const answered = { exchange, status: outgoing.status, latencyMs: performance.now() - beganAt }
      if (siblings) siblings.push({ ...answered, calls: [] })
      else observer.answered({ ...answered, calls })
      return outgoing
    })
  }
}
