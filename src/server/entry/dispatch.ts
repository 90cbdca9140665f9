import { andThen, type MaybePromise } from '../../common/maybe-promise.js'
import type { Route } from '../../contract/route.js'
import { decodePercent } from '../../wire/untrusted-text.js'
import { defaultChallenge } from '../auth/credentials.js'
import { Exchange } from '../exchange.js'
import { refuse } from '../failure.js'
import type { AnyHandler } from '../handlers/handler-types.js'
import { routePipeline, type Shared } from '../pipeline/route-pipeline.js'
import type { Principal } from '../principal.js'
import type { Reporter } from '../reporter.js'
import { addCookies } from '../response/reply-headers.js'
import { intercept, type Responder, recovering } from '../steps.js'
import type { Incoming, Outgoing } from '../transport.js'
import { type Router, routerOf } from './router.js'

export type Dispatch = (incoming: Incoming, user?: Principal) => MaybePromise<Outgoing>

/** Makes the function that routes a request and returns its response. It never throws. */
export function dispatcher(
  handlers: ReadonlyMap<Route, AnyHandler>,
  shared: Shared,
  reporter: Reporter,
): Dispatch {
  const router = routerOf(handlers.keys())
  const pipelines = new Map<Route, Responder>()

  const serve: Responder = (exchange) => {
    const { route } = exchange
    if (!route) throw noRouteError(router, exchange.incoming)
    let pipeline = pipelines.get(route)
    if (!pipeline) {
      pipeline = routePipeline(route, handlers.get(route) as AnyHandler, shared)
      pipelines.set(route, pipeline)
    }
    return pipeline(exchange)
  }
  const interceptors = shared.plugins.map((plugin) => plugin.onRequest)
  const respond = recovering(intercept(interceptors, serve, shared.recover), shared.recover)
  const reject = recovering(({ route, incoming }) => {
    throw route ? incoming.refusal : noRouteError(router, incoming)
  }, shared.recover)
  const trusts = (origin: string): boolean =>
    shared.plugins.some((plugin) => plugin.trustsOrigin?.(origin))

  return (incoming, user) => {
    const exchange = new Exchange(incoming, user ?? null)
    const route = router.find(incoming.method, incoming.path, exchange.captures)
    exchange.route = route
    exchange.trusts = trusts
    exchange.uploadBytes = route?.limits?.uploadBytes ?? shared.limits.uploadBytes
    return andThen(incoming.refusal ? reject(exchange) : respond(exchange), (outgoing) => {
      outgoing.headers['x-request-id'] = exchange.requestId
      if (outgoing.status === 401) {
        outgoing.headers['www-authenticate'] ??= defaultChallenge(route, shared.security)
      }
      if (exchange.cookieLines) addCookies(outgoing.headers, exchange.cookieLines)
      for (const task of exchange.afterReply ?? []) reporter.later(task, exchange)
      return incoming.method === 'HEAD' ? withoutBody(outgoing) : outgoing
    })
  }
}

function noRouteError(router: Router<Route>, incoming: Incoming): Error {
  const allow = router.methodsFor(incoming.path).join(', ')
  if (!allow) incoming.unrouted?.()
  // Throws for broken percent-encoding, which is the caller's real mistake.
  decodePercent(incoming.path)
  return allow
    ? refuse('METHOD_NOT_ALLOWED', { detail: `Use one of: ${allow}.`, headers: { allow } })
    : refuse('NOT_FOUND', { detail: 'No route has this path.' })
}

function withoutBody({ status, headers, body }: Outgoing): Outgoing {
  if (body instanceof ReadableStream) body.cancel().catch(() => {})
  else if (body !== null) headers['content-length'] = String(new Blob([body as BlobPart]).size)
  return { status, headers, body: null }
}
