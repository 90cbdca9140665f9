import type { MaybePromise } from '../../common/maybe-promise.js'
import type { Exchange } from '../exchange.js'
import { Failure } from '../failure.js'
import type { ReplyWriter } from '../response/write-reply.js'
import type { Outgoing } from '../transport.js'
import { HandlerCall } from './handler-call.js'
import type { AnyHandler } from './handler-types.js'

/** A middleware, a guard or an after-hook, as what wraps a handler. */
export type Layer = (inner: AnyHandler) => AnyHandler

/**
 * Runs a route's middleware and guards without its handler. It gives `undefined` if they let the
 * call through. Otherwise it gives their reply, or throws what they throw.
 */
export type Admit = (exchange: Exchange) => MaybePromise<Outgoing | undefined>

const layersOf = new WeakMap<object, readonly Layer[]>()

/** Whether a function is what `withLayers` gave, and must be passed on as it is. */
export const hasLayers = (handler: object): boolean => layersOf.has(handler)

/** Wraps a handler, the first layer outermost, and remembers in what. */
export function withLayers(layers: readonly Layer[], handler: AnyHandler): AnyHandler {
  if (layers.length === 0) return handler
  const wrapped = layers.reduceRight((inner, layer) => layer(inner), handler)
  layersOf.set(wrapped, [...layers, ...(layersOf.get(handler) ?? [])])
  return wrapped
}

/** Makes the `Admit` of a handler. */
export function admission(handler: AnyHandler, write: ReplyWriter): Admit {
  const layers = layersOf.get(handler)
  if (!layers) return () => undefined

  return async (exchange) => {
    let admitted = false
    // As after any failure, a transaction rolls back, and what would follow a success is left out.
    const stopShort = withLayers(layers, () => {
      admitted = true
      throw new Failure('server', 'ALREADY_ANSWERED')
    })
    try {
      const reply = await stopShort(new HandlerCall(exchange, exchange.ctx))
      if (!admitted) return await write(reply, exchange)
    } catch (error) {
      if (!admitted) throw error
    }
    exchange.afterReply = undefined
    return undefined
  }
}
