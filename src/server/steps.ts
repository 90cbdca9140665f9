import { attempt, isPromise, type MaybePromise } from '../common/maybe-promise.js'
import type { Exchange } from './exchange.js'
import type { Outgoing } from './transport.js'

/** One stage of the pipeline. It stores its result on the exchange, or throws. */
export type Step = (exchange: Exchange) => MaybePromise<unknown>

export type Responder = (exchange: Exchange) => MaybePromise<Outgoing>

/** Wraps the rest of the pipeline. `next` never throws: a failure comes back as its response. */
export type Interceptor = (
  exchange: Exchange,
  next: () => MaybePromise<Outgoing>,
) => MaybePromise<Outgoing>

export type Recover = (error: unknown, exchange: Exchange) => MaybePromise<Outgoing>

/** Runs steps in order and then responds. No promise is made unless a step returns one. */
export function sequence(optional: readonly (Step | undefined)[], respond: Responder): Responder {
  const steps = optional.filter((step) => step !== undefined)
  const from = (start: number, exchange: Exchange): MaybePromise<Outgoing> => {
    for (let index = start; index < steps.length; index++) {
      const result = steps[index]?.(exchange)
      if (isPromise(result)) return result.then(() => from(index + 1, exchange))
    }
    return respond(exchange)
  }
  return steps.length > 0 ? (exchange) => from(0, exchange) : respond
}

export function recovering(respond: Responder, recover: Recover): Responder {
  return (exchange) =>
    attempt(
      () => respond(exchange),
      (error) => recover(error, exchange),
    )
}

/** Wraps a responder in interceptors, the first being the outermost. */
export function intercept(
  interceptors: readonly (Interceptor | undefined)[],
  respond: Responder,
  recover: Recover,
): Responder {
  return interceptors.reduceRight<Responder>((inner, interceptor) => {
    if (!interceptor) return inner
    const next = recovering(inner, recover)
    return (exchange) => interceptor(exchange, () => next(exchange))
  }, respond)
}
