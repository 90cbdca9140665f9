import { checkOptionNames } from '../../common/error.js'
import { POLICIES, POLICY_NAMES, type PolicyDefinition } from '../policies/definitions.js'
import type { Policies } from '../policies/policies.js'
import { response } from '../response.js'
import type { Route } from '../route.js'

/**
 * Drops the inherited policies that do not apply to a route's method, and adds the responses and
 * errors of the rest, so that clients and documents treat those like any other.
 */
export function applyPolicies(route: Route, own: Policies): Route {
  if (!POLICY_NAMES.some((name) => route[name])) return route
  const applied = { ...route, errors: { ...route.errors }, responses: { ...route.responses } }
  for (const name of POLICY_NAMES) {
    const { methods, keepsOwn, deprecates, errors, emptyStatus }: PolicyDefinition = POLICIES[name]
    if (methods?.includes(route.method) === false) {
      Object.assign(applied, { [name]: keepsOwn ? own[name] : false })
    }
    if (!applied[name]) continue
    if (deprecates) applied.deprecated = true
    if (emptyStatus) applied.responses[emptyStatus] ??= response(null)
    Object.assign(applied.errors, errors)
  }
  Object.freeze(applied.errors)
  Object.freeze(applied.responses)
  return applied
}

/** Returns what is wrong with a route's policies, if anything. */
export function policyMistake(route: Route, pathParams: readonly string[]): string | undefined {
  for (const name of POLICY_NAMES) {
    const given = route[name]
    if (given === undefined || given === false) continue
    const { options, check }: PolicyDefinition = POLICIES[name]
    if (options && given && typeof given === 'object') {
      checkOptionNames(`"${name}" of route "${route.name}"`, given, options)
    }
    const streamsBody = route.body?.media.some(({ stream }) => stream) ?? false
    const mistake = check({ ...route, pathParams, streamsBody })
    if (mistake) return mistake
  }
  return undefined
}
