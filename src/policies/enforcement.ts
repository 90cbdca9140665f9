import { authRules } from '../contract/auth.js'
import { entriesFor } from '../contract/policies/definitions.js'
import type { PolicyName } from '../contract/policies/policies.js'
import type { Route } from '../contract/route.js'
import type { RunGuards } from '../server/handlers/layers.js'
import type { Interceptor } from '../server/steps.js'
import { invalidateAfter } from './cache-tags.js'
import type { Enforcer } from './enforcer.js'
import { addEtag, revalidate } from './etag.js'
import { replayRepeats } from './idempotency.js'
import { limitRate, limitRejected } from './rate-limit.js'
import { cacheResponses } from './server-cache.js'
import { limitTime, skipIfOverdue } from './timeout.js'

type Interceptors = readonly (Interceptor | false | undefined)[]

/** The interceptors that a policy adds at each stage of a route's pipeline, outermost first. */
interface Stages {
  onRequest?(route: Route, enforcer: Enforcer): Interceptors
  afterAuth?(route: Route, enforcer: Enforcer): Interceptors
  afterValidation?(route: Route, enforcer: Enforcer, runGuards: RunGuards): Interceptors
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
    afterValidation: (route, enforcer, runGuards) => [replayRepeats(route, enforcer, runGuards)],
  },
  invalidates: {
    afterValidation: ({ invalidates }, enforcer) => [invalidateAfter(invalidates || [], enforcer)],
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
