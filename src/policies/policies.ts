import { checkOptionNames, TenonError } from '../common/error.js'
import { authRules } from '../contract/auth.js'
import type { Route } from '../contract/route.js'
import { listRoutes } from '../contract/tree.js'
import type { RequestInfo } from '../server/exchange.js'
import type { ServerPlugin } from '../server/pipeline/plugin.js'
import { warnSparingly } from '../server/sparing-logger.js'
import type { Interceptor } from '../server/steps.js'
import { memoryStore } from '../stores/memory.js'
import type { Store } from '../stores/store.js'
import { invalidateAfter, invalidateTags } from './cache-tags.js'
import { addressReader } from './caller.js'
import { announceDeprecation } from './deprecation.js'
import type { Enforcer } from './enforcer.js'
import { addEtag, revalidate } from './etag.js'
import { replayRepeats } from './idempotency.js'
import { limitRate, limitRefusals, meter } from './rate-limit.js'
import { keepReplies } from './server-cache.js'
import { limitTime, skipIfOverdue } from './timeout.js'

/** Options of `policies`. */
export interface PoliciesOptions {
  /** Defaults to memory, which is right for one process only. */
  readonly store?: Store
  /** Where cached replies go, so that they crowd out nothing else. Defaults to `store`. */
  readonly cacheStore?: Store
  /** The addresses and ranges, such as `10.0.0.0/8`, whose `X-Forwarded-For` is believed. */
  readonly trustedProxies?: readonly string[]
  /** Finds the client's address on a platform that gives it in a header of its own. */
  readonly address?: (request: RequestInfo) => string | undefined
  /** While the store is down, admits rate-limited calls uncounted instead of answering 503. */
  readonly failOpen?: boolean
}

/** The plugin that enforces policies, and drops cached replies by tag. */
export interface PoliciesPlugin extends ServerPlugin {
  /** Drops the cached replies that have any of these tags, on every instance. */
  invalidate(...tags: string[]): Promise<void>
}

/** Enforces the rate limits, idempotency, caching, timeouts and deprecations of a contract. */
export function policies(options: PoliciesOptions = {}): PoliciesPlugin {
  checkOptionNames('policies()', options, [
    'store',
    'cacheStore',
    'trustedProxies',
    'address',
    'failOpen',
  ])
  const { store = memoryStore(), trustedProxies = [], failOpen = false } = options
  const { cacheStore = options.store ?? memoryStore() } = options
  if ([store, cacheStore].some((one) => typeof one?.increment !== 'function')) {
    throw new TenonError('INVALID_OPTION', 'policies() needs a store. Write: await openStore()')
  }
  const addressOf = options.address ?? addressReader(trustedProxies)
  const outermost = new Map<Route | undefined, Interceptor | undefined>()
  let enforcer: Enforcer
  let caching: Enforcer

  return {
    name: 'policies',
    invalidate: (...tags) => invalidateTags(cacheStore, tags),
    setup(server) {
      const { contract } = server
      enforcer = { contract, store, addressOf, warn: warnSparingly(server.logger) }
      caching = { ...enforcer, store: cacheStore }
      for (const route of listRoutes(contract.routes)) {
        const { deprecated, rateLimit, auth, timeoutMs } = route
        const layers = nest([
          deprecated && announceDeprecation(route),
          rateLimit && authRules(auth) && limitRefusals(meter(route, enforcer, failOpen)),
          timeoutMs ? limitTime(timeoutMs) : undefined,
        ])
        outermost.set(route, layers)
      }
    },
    onRequest: (exchange, next) => outermost.get(exchange.route)?.(exchange, next) ?? next(),
    afterAuth: (route) => nest([route.rateLimit && limitRate(meter(route, enforcer, failOpen))]),
    afterValidation: (route, admit) =>
      nest([
        route.timeoutMs ? skipIfOverdue : undefined,
        route.idempotent && replayRepeats(route, enforcer, admit),
        route.invalidates && invalidateAfter(route.invalidates, caching),
        route.cache && revalidate(route, caching),
        Object(route.cache).ttlMs && keepReplies(route, caching, admit),
        route.cache && addEtag,
      ]),
  }
}

/** One interceptor of several, the first outermost. What one throws passes by those around it. */
function nest(layers: readonly (Interceptor | false | undefined)[]): Interceptor | undefined {
  const [outer, ...rest] = layers.filter((layer) => typeof layer === 'function')
  const inner = outer && nest(rest)
  return outer && inner ? (exchange, next) => outer(exchange, () => inner(exchange, next)) : outer
}
