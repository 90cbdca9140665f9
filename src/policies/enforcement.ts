import { authRules } from '../contract/auth.js'
import { entriesFor } from '../contract/policies/definitions.js'
import type { PolicyName } from '../contract/policies/policies.js'
import type { Route } from '../contract/route.js'
import type { RunGuards } from '../server/handlers/layers.js'
import type { Interceptor } from '../server/steps.js'
import type { CacheStorage } from './cache/cache-storage.js'
import { addEtag, revalidate } from './cache/etag.js'
import type { Invalidator } from './cache/invalidation.js'
import { cacheResponses } from './cache/server-cache.js'
import type { DatabaseKeys } from './idempotency/in-database.js'
import { replayFromStore } from './idempotency/in-store.js'
import { limitRate, limitRejected } from './rate-limit.js'
import type { Enforcer } from './shared/enforcer.js'
import { limitTime, skipIfOverdue } from './timeout.js'

/** All that the policies of one server work with. */
export interface Enforcement extends Enforcer {
  readonly cache: CacheStorage
  readonly invalidator: Invalidator
  /** Set if there is a database to keep idempotency keys in. */
  readonly keys: DatabaseKeys | undefined
}

type Interceptors = readonly (Interceptor | false | undefined)[]

/** The interceptors that a policy adds at each stage of a route's pipeline, outermost first. */
interface Stages {
  onRequest?(route: Route, enforcer: Enforcement): Interceptors
  afterAuth?(route: Route, enforcer: Enforcement): Interceptors
  afterValidation?(route: Route, enforcer: Enforcement, runGuards: RunGuards): Interceptors
}

/** At each stage, an earlier policy wraps the later ones. */
const ENFORCEMENT: Record<PolicyName, Stages> = {
  // These two set `deprecated`, and `policies()` adds the headers for every deprecated route.
  deprecatedSince: {},
  sunset: {},
  rateLimit: {
    onRequest: (route, enforcer) => [authRules(route.auth) && limitRejected(route, enforcer)],
    afterAuth: (route, enforcer) => [limitRate(route, enforcer)],
  },
  timeoutMs: {
    onRequest: ({ timeoutMs }) => [limitTime(timeoutMs as number)],
    afterValidation: () => [skipIfOverdue],
  },
  idempotent: {
    afterValidation: (route, enforcer, runGuards) => [
      enforcer.keys?.interceptor(route, enforcer) ?? replayFromStore(route, enforcer, runGuards),
    ],
  },
  invalidates: {
    afterValidation: ({ invalidates }, enforcer) => [
      enforcer.invalidator.interceptor(invalidates || [], enforcer),
    ],
  },
  cache: {
    afterValidation: (route, enforcer, runGuards) => [
      revalidate(route, enforcer),
      Object(route.cache).ttlMs && cacheResponses(route, enforcer, runGuards),
      addEtag,
    ],
  },
}

/** Combines the interceptors that a route's policies have for one stage. */
export function enforce(
  route: Route,
  stage: (stages: Stages) => Interceptors | undefined,
): Interceptor | undefined {
  return nest(entriesFor(route, ENFORCEMENT).flatMap((stages) => stage(stages) ?? []))
}

/** Combines interceptors, the first outermost. An error thrown by one goes through the outer ones. */
export function nest(interceptors: Interceptors): Interceptor | undefined {
  const [outer, ...rest] = interceptors.filter((one) => typeof one === 'function')
  const inner = outer && nest(rest)
  return outer && inner ? (exchange, next) => outer(exchange, () => inner(exchange, next)) : outer
}
