import { andThen } from '../schema/maybe-promise.js'
import type { Exchange } from '../server/exchange.js'
import type { Interceptor } from '../server/steps.js'

/** Tells of each request once its reply begins. */
export function observe(
  listener: (exchange: Exchange, status: number, latencyMs: number) => void,
): Interceptor {
  return (exchange, next) => {
    const began = performance.now()
    return andThen(next(), (outgoing) => {
      listener(exchange, outgoing.status, performance.now() - began)
      return outgoing
    })
  }
}
