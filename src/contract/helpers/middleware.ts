import { invalidContract } from '../../common/error.js'
import type { AnyContract } from '../contract.js'
import type { Route } from '../route.js'
import { listRoutes, mapRoutes, type Routes } from '../tree.js'

/** The extension by which an operation names the middleware that must wrap it. */
export const MIDDLEWARE_FIELD = 'x-middleware'

/** The names in `x-middleware`, the outermost first. `owner` begins the sentence of an error. */
export function middlewareNames(given: unknown, owner: string): string[] {
  const names = [given ?? []].flat()
  if (names.every((name) => typeof name === 'string' && name !== ''))
    return [...new Set(names as string[])]
  const found = `${MIDDLEWARE_FIELD}: ${JSON.stringify(given)}`
  throw invalidContract(`${owner} has ${found}. Write a list of names, such as ["audit"].`)
}

/** The middleware that a route names, the outermost first. */
export function middlewareOf(route: Route): string[] {
  const given = route.openapi?.[MIDDLEWARE_FIELD]
  return given === undefined ? [] : middlewareNames(given, `Route "${route.name}"`)
}

/** The same contract, in which each route of the given name has this middleware in place of its own. */
export function withMiddleware<C extends AnyContract, const Name extends string = never>(
  contract: C,
  byRoute: Readonly<Record<string, readonly Name[]>>,
): C & { readonly '~middleware': Name }
export function withMiddleware(
  contract: AnyContract,
  byRoute: Readonly<Record<string, readonly string[]>>,
): AnyContract {
  const lists = new Map(Object.entries(byRoute))
  const known = new Set(listRoutes(contract.routes as Routes).map(({ name }) => name))
  const unknown = [...lists.keys()].find((name) => !known.has(name))
  if (unknown !== undefined) {
    throw invalidContract(
      `withMiddleware() names the route "${unknown}", which the contract lacks. If it is generated code, run "tenon generate".`,
    )
  }
  const routes = mapRoutes(contract.routes as Routes, (route) => {
    const names = lists.get(route.name)
    const openapi = { ...route.openapi, [MIDDLEWARE_FIELD]: names }
    return names ? Object.freeze({ ...route, openapi }) : route
  })
  return Object.freeze({ ...contract, routes })
}
