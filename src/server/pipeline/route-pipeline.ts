import { andThen } from '../../common/maybe-promise.js'
import type { Route } from '../../contract/route.js'
import { type AnyAuthenticators, authStep } from '../auth/authenticate.js'
import type { RequestInfo } from '../exchange.js'
import { HandlerCall } from '../handlers/handler-call.js'
import type { AnyHandler } from '../handlers/handler-types.js'
import { admission } from '../handlers/layers.js'
import { inputStep } from '../request/read-input.js'
import { acceptStep } from '../response/negotiate.js'
import { visibleWriter } from '../response/visible-writer.js'
import { handshake, type SocketSupport } from '../socket/handshake.js'
import { socketWriter } from '../socket/socket-writer.js'
import { intercept, type Responder, type Step, sequence } from '../steps.js'
import type { ServerPlugin } from './plugin.js'
import { checkAuthenticators } from './start-up.js'

/** What all the routes of a server have in common. */
export interface Shared extends SocketSupport {
  readonly authenticators: AnyAuthenticators
  readonly context: ((info: RequestInfo) => unknown) | undefined
  readonly plugins: readonly ServerPlugin[]
}

/** Everything that happens to a request once its route is known, in order. */
export function routePipeline(route: Route, handler: AnyHandler, shared: Shared): Responder {
  const { security, authenticators, plugins, recover } = shared
  const limits = { ...shared.limits, ...route.limits }
  const write = route.socket ? socketWriter(route, limits, shared) : visibleWriter(route, shared)

  const handle: Responder = (exchange) =>
    andThen(handler(new HandlerCall(exchange, exchange.ctx)), (reply) => write(reply, exchange))

  const admit = admission(handler, write)
  const validated = sequence(
    [acceptStep(route), inputStep(route, security, limits)],
    intercept(
      plugins.map((plugin) => plugin.afterValidation?.(route, admit)),
      handle,
      recover,
    ),
  )
  const pipeline = sequence(
    [streamStep(route), contextStep(shared.context), authStep(route, security, authenticators)],
    intercept(
      plugins.map((plugin) => plugin.afterAuth?.(route)),
      validated,
      recover,
    ),
  )
  return route.socket ? handshake(route, pipeline, shared) : pipeline
}

/** The first steps of a pipeline, for a route that is a plugin's and not the contract's. */
export function pluginAuthStep(route: Route, { context, security, authenticators }: Shared): Step {
  checkAuthenticators(route, authenticators)
  const authenticate = authStep(route, security, authenticators)
  const steps = authenticate ? [contextStep(context), authenticate] : []
  return async (exchange) => {
    const matched = exchange.route
    exchange.route = route
    try {
      for (const step of steps) await step?.(exchange)
    } finally {
      exchange.route = matched
    }
  }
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
