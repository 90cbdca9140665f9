import { andThen } from '../../common/maybe-promise.js'
import { sleep } from '../../common/sleep.js'
import type { Contract } from '../../contract/contract.js'
import { DEFAULT_LIMITS } from '../../contract/limits.js'
import type { PolicyName } from '../../contract/policies/policies.js'
import type { Route } from '../../contract/route.js'
import { announceDeprecation } from '../../policies/deprecation.js'
import { policies } from '../../policies/policies.js'
import { below } from '../../server/entry/base-path.js'
import type { ServerPlugin } from '../../server/pipeline/plugin.js'
import type { Server } from '../../server/server.js'
import type { Incoming, Outgoing } from '../../server/transport.js'
import { acceptable } from '../../wire/accept.js'
import { MOCK_HEADER } from './marker.js'
import { successMedia } from './route-groups.js'

/**
 * What a mock enforces of each policy: only what a client has to get right. A rate limit, a timeout
 * or a cached response would get in the way of whoever is using it.
 */
const asMocked = (route: Route): Record<PolicyName, unknown> => ({
  rateLimit: false,
  idempotent: route.idempotent,
  cache: Boolean(route.cache),
  invalidates: route.invalidates,
  timeoutMs: false,
  deprecatedSince: route.deprecatedSince,
  sunset: route.sunset,
})

export function mockPolicies(): ServerPlugin {
  const real = policies()
  return {
    name: 'policies',
    setup: real.setup,
    onRequest: (exchange, next) =>
      exchange.route?.deprecated ? announceDeprecation(exchange.route)(exchange, next) : next(),
    afterAuth: (route) => real.afterAuth?.({ ...route, ...asMocked(route) } as Route),
    afterValidation: (route, runGuards) =>
      real.afterValidation?.({ ...route, ...asMocked(route) } as Route, runGuards),
  }
}

/** Marks every reply as a mock's, and delays it. */
export function markAndDelay(latencyMs: number): ServerPlugin {
  return {
    name: 'mock',
    onRequest: (exchange, next) =>
      andThen(latencyMs > 0 ? sleep(latencyMs, exchange.signal).then(next) : next(), (outgoing) => {
        outgoing.headers[MOCK_HEADER] ??= 'pipeline'
        return outgoing
      }),
  }
}

/** The paths of a contract's `servers`, such as `/v1`, the longest first. */
export function basePathsOf({ servers = [] }: Contract): string[] {
  const paths = servers.map(({ url, variables }) =>
    url
      .replace(/\{([^{}]*)\}/g, (_, name) => Object(variables)[name]?.default ?? '')
      .replace(/^[^/]*(\/\/[^/]*)?|\/+$/g, ''),
  )
  return [...new Set(paths)].filter(Boolean).sort((a, b) => b.length - a.length)
}

/** Serves each route below those paths too, so that a client need change only its host. */
export function underBasePaths(basePaths: readonly string[]): ServerPlugin {
  let server: Server
  return {
    name: 'base-paths',
    setup(given) {
      server = given
    },
    onRequest({ route, incoming }, next) {
      const { path } = incoming
      const isMissed = !route && !incoming.basePath
      const basePath = isMissed && basePaths.find((one) => below(one, path) !== path)
      if (!basePath) return next()
      return server.handle(withChanges(incoming, { basePath, path: below(basePath, path) }))
    },
  }
}

/** Where routes share a method and path, sends a request to the first of them that accepts it. */
export function chooseInGroup(
  groups: ReadonlyMap<Route, readonly Route[]>,
  serverFor: (route: Route) => Server,
): ServerPlugin {
  const servers = new Map(Array.from(groups.keys(), (route) => [route, serverFor(route)]))

  async function choose(incoming: Incoming, routes: readonly Route[]): Promise<Outgoing> {
    const bytes = await incoming.read(DEFAULT_LIMITS.uploadBytes)
    const again = withChanges(incoming, {
      read: async () => bytes,
      async *chunks() {
        yield bytes
      },
    })
    const isUnwanted = (route: Route): number =>
      Number(acceptable(successMedia(route), incoming.header('accept')).length === 0)
    let first: Outgoing | undefined
    for (const route of routes.toSorted((a, b) => isUnwanted(a) - isUnwanted(b))) {
      const outgoing = await (servers.get(route) as Server).handle(again)
      if (outgoing.headers[MOCK_HEADER]) return outgoing
      first ??= outgoing
    }
    return first as Outgoing
  }

  return {
    name: 'route-groups',
    onRequest({ route, incoming }, next) {
      const routes = route && groups.get(route)
      return routes ? choose(incoming, routes) : next()
    },
  }
}

/** A proxy, not a copy: a host's request has private members that only the original can read. */
function withChanges(incoming: Incoming, changes: Partial<Incoming>): Incoming {
  return new Proxy(incoming, {
    get(target, key: keyof Incoming) {
      const value = changes[key] ?? target[key]
      return typeof value === 'function' ? value.bind(target) : value
    },
  })
}
