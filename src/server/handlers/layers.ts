import type { MaybePromise } from '../../common/maybe-promise.js'
import type { Exchange } from '../exchange.js'
import { Failure } from '../failure.js'
import type { ReplyWriter } from '../response/write-reply.js'
import type { Outgoing } from '../transport.js'
import { HandlerCall } from './handler-call.js'
import type { AnyHandler } from './handler-types.js'

/** A middleware, a guard or an after-hook, as a function that wraps a handler. */
export type Layer = (inner: AnyHandler) => AnyHandler

/**
 * Runs a route's middleware and guards without its handler. Returns `undefined` if they let the
 * call through. Otherwise it returns their response, or throws what they throw.
 */
export type RunGuards = (exchange: Exchange) => MaybePromise<Outgoing | undefined>

const layersOf = new WeakMap<object, readonly Layer[]>()

/** Whether a function came from `withLayers`. Binding it would lose its recorded layers. */
export const hasLayers = (handler: object): boolean => layersOf.has(handler)

/** Wraps a handler, the first layer outermost, and records the layers for `guardRunner`. */
export function withLayers(layers: readonly Layer[], handler: AnyHandler): AnyHandler {
  if (layers.length === 0) return handler
  const wrapped = layers.reduceRight((inner, layer) => layer(inner), handler)
  layersOf.set(wrapped, [...layers, ...(layersOf.get(handler) ?? [])])
  return wrapped
}

export function guardRunner(handler: AnyHandler, write: ReplyWriter): RunGuards {
  const layers = layersOf.get(handler)
  if (!layers) return () => undefined

  return async (exchange) => {
    let passed = false
    // Throws, so that a transaction rolls back and code that follows a success does not run.
    const guardsOnly = withLayers(layers, () => {
      passed = true
      throw new Failure('server', 'ALREADY_ANSWERED')
    })
    try {
      const reply = await guardsOnly(new HandlerCall(exchange, exchange.ctx))
      if (!passed) return await write(reply, exchange)
    } catch (error) {
      if (!passed) throw error
    }
    exchange.afterReply = undefined
    return undefined
  }
}
