import { POLICIES, type Policies } from './policies/policies.js'
import type { ErrorDefinitions } from './problem.js'
import { response } from './response.js'
import type { Route } from './route.js'

// What policies add to a route's replies. `PolicyResults` in call-types.ts says the same in types.

export const IDEMPOTENCY_ERRORS = {
  IDEMPOTENCY_KEY_IN_USE: { status: 409 },
  IDEMPOTENCY_KEY_REUSED: { status: 422 },
} as const satisfies ErrorDefinitions

export const TIMEOUT_ERRORS = { TIMEOUT: { status: 504 } } as const satisfies ErrorDefinitions

/** The response headers of a rate limit, in the older and the newer form of the IETF's draft. */
export const RATE_LIMIT_HEADERS = [
  'RateLimit',
  'RateLimit-Policy',
  'RateLimit-Limit',
  'RateLimit-Remaining',
  'RateLimit-Reset',
]

/**
 * A route with only the inherited policies that suit its method, and with the replies that they
 * add, so that clients and documents know of those as of any other.
 */
export function settlePolicies(route: Route, own: Policies): Route {
  if (!POLICIES.some((name) => route[name])) return route
  const writes = /^(POST|PUT|PATCH|DELETE)$/.test(route.method)
  const cache = route.method === 'GET' ? route.cache : own.cache
  const idempotent = writes && route.idempotent
  return {
    ...route,
    cache,
    idempotent,
    invalidates: writes ? route.invalidates : own.invalidates,
    deprecated: route.sunset || route.deprecatedSince ? true : route.deprecated,
    responses: Object.freeze({ ...(cache && { 304: response(null) }), ...route.responses }),
    errors: Object.freeze({
      ...route.errors,
      ...(idempotent && IDEMPOTENCY_ERRORS),
      ...(route.timeoutMs && TIMEOUT_ERRORS),
    }),
  }
}

/** The response headers that a route's policies add to a successful reply. */
export function policyHeaders(route: Route): string[] {
  return [
    route.rateLimit && RATE_LIMIT_HEADERS,
    route.idempotent && 'Idempotent-Replayed',
    route.cache && ['ETag', 'Cache-Control'],
    (route.deprecatedSince || route.sunset) && 'Deprecation',
    route.sunset && 'Sunset',
  ].flatMap((names) => names || [])
}
