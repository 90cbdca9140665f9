import { checkOptionNames, invalidOption } from '../common/error.js'
import type { Route } from '../contract/route.js'
import { listRoutes } from '../contract/tree.js'
import type { RequestInfo } from '../server/exchange.js'
import type { ServerPlugin } from '../server/pipeline/plugin.js'
import type { Interceptor } from '../server/steps.js'
import { throttledWarn } from '../server/throttled-warn.js'
import { memoryStore } from '../stores/memory.js'
import type { Store } from '../stores/store.js'
import { invalidateTags } from './cache-tags.js'
import { addressReader } from './caller.js'
import { announceDeprecation } from './deprecation.js'
import { enforce, nest } from './enforcement.js'
import type { Enforcer } from './enforcer.js'

/** Options of `policies`. */
export interface PoliciesOptions {
  /** Defaults to memory, which is right for one process only. */
  readonly store?: Store
  /** A store for cached responses, so that they evict nothing else. Defaults to `store`. */
  readonly cacheStore?: Store
  /** The addresses and ranges, such as `10.0.0.0/8`, whose `X-Forwarded-For` is trusted. */
  readonly trustedProxies?: readonly string[]
  /** Returns the client's address, for a platform that sends it in a header of its own. */
  readonly address?: (request: RequestInfo) => string | undefined
  /** While the store is down, skips rate limiting instead of responding 503. */
  readonly failOpen?: boolean
}

/** The plugin that enforces policies, and invalidates cached responses by tag. */
export interface PoliciesPlugin extends ServerPlugin {
  /** Invalidates the cached responses that have any of these tags, on every instance. */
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
    throw invalidOption('policies() needs a store. Write: await openStore()')
  }
  const addressOf = options.address ?? addressReader(trustedProxies)
  const outermost = new Map<Route | undefined, Interceptor | undefined>()
  let enforcer: Enforcer

  return {
    name: 'policies',
    invalidate: (...tags) => invalidateTags(cacheStore, tags),
    setup(server) {
      const { contract } = server
      const warn = throttledWarn(server.logger)
      enforcer = { contract, store, cacheStore, addressOf, failOpen, warn }
      for (const route of listRoutes(contract.routes)) {
        const policed = enforce(route, (stages) => stages.onRequest?.(route, enforcer))
        outermost.set(route, nest([route.deprecated && announceDeprecation(route), policed]))
      }
    },
    onRequest: (exchange, next) => outermost.get(exchange.route)?.(exchange, next) ?? next(),
    afterAuth: (route) => enforce(route, (stages) => stages.afterAuth?.(route, enforcer)),
    afterValidation: (route, runGuards) =>
      enforce(route, (stages) => stages.afterValidation?.(route, enforcer, runGuards)),
  }
}
