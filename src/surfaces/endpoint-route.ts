import type { Auth } from '../contract/auth.js'
import type { Contract } from '../contract/contract.js'
import { checkRoutes } from '../contract/define/check-routes.js'
import { type Method, type Route, route } from '../contract/route.js'

/** An endpoint that a plugin serves itself, and who may call it. */
interface Endpoint {
  readonly name: string
  readonly method: Method
  readonly path: string
  readonly auth: Auth
}

/** Builds the route that authenticators receive for an endpoint, and validates its `auth`. */
export function asRoute({ name, ...endpoint }: Endpoint, { security }: Contract): Route {
  const own = { ...route({ ...endpoint, responses: { 200: null } }), name } as Route
  checkRoutes([own], security)
  return own
}
