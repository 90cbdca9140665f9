import type { SecuritySchemes } from '../contract/auth.js'
import type { Limits } from '../contract/limits.js'
import type { Route } from '../contract/route.js'
import { andThen } from '../schema/maybe-promise.js'
import { type AnyAuthenticators, authStep } from './authenticate.js'
import type { RequestInfo } from './exchange.js'
import { HandlerCall } from './handler-call.js'
import type { AnyHandler } from './handler-types.js'
import { acceptStep } from './negotiate.js'
import type { ServerPlugin } from './plugin.js'
import { inputStep } from './read-input.js'
import { intercept, type Responder, type Step, sequence } from './steps.js'
import { replyWriter } from './write-reply.js'
import type { StreamSupport } from './write-stream.js'

/** What all the routes of a server have in common. */
export interface Shared extends StreamSupport {
  readonly security: SecuritySchemes
  readonly authenticators: AnyAuthenticators
  readonly context: ((info: RequestInfo) => unknown) | undefined
  readonly plugins: readonly ServerPlugin[]
  readonly limits: Limits
}

/** Everything that happens to a request once its route is known, in order. */
export function routePipeline(route: Route, handler: AnyHandler, shared: Shared): Responder {
  const { security, authenticators, plugins, recover } = shared
  const limits = { ...shared.limits, ...route.limits }
  const write = replyWriter(route, shared)

  const handle: Responder = (exchange) =>
    andThen(handler(new HandlerCall(exchange, exchange.ctx)), (reply) => write(reply, exchange))

  const validated = sequence(
    [acceptStep(route), inputStep(route, security, limits)],
    intercept(
      plugins.map((plugin) => plugin.afterValidation?.(route)),
      handle,
      recover,
    ),
  )
  return sequence(
    [streamStep(route), contextStep(shared.context), authStep(route, security, authenticators)],
    intercept(
      plugins.map((plugin) => plugin.afterAuth?.(route)),
      validated,
      recover,
    ),
  )
}

/** A stream's reader may leave by cancelling the body, which not every host reports by its signal. */
function streamStep({ responses }: Route): Step | undefined {
  const streams = Object.values(responses).some(({ body }) => body?.media.some(({ flow }) => flow))
  return streams ? (exchange) => exchange.makeAbortable() : undefined
}

function contextStep(context: Shared['context']): Step | undefined {
  if (!context) return undefined
  return (exchange) =>
    andThen(context(exchange), (ctx) => {
      exchange.ctx = ctx
    })
}
