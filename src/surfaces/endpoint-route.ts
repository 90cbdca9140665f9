import type { Auth } from '../contract/auth.js'
import type { Contract } from '../contract/contract.js'
import { checkRoutes } from '../contract/define/check-routes.js'
import { type Method, type Route, route } from '../contract/route.js'

/** Something that a plugin serves by itself, and who may ask for it. */
interface Endpoint {
  readonly name: string
  readonly method: Method
  readonly path: string
  readonly auth: Auth
}

/** An endpoint as a route, which authenticators are told of. Its `auth` is checked as any route's. */
export function routeOf({ name, ...endpoint }: Endpoint, { security }: Contract): Route {
  const own = { ...route({ ...endpoint, responses: { 200: null } }), name } as Route
  checkRoutes([own], security)
  return own
}
