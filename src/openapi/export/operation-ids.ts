import type { Route } from '../../contract/route.js'
import { camelCase, claimName, pascalCase } from './document/names.js'

/**
 * Allocates unique operation ids. Explicit ones are reserved first, so that a derived id never
 * displaces them. `without` is the optional parameter that a route's shorter path lacks.
 */
export function operationIds(routes: readonly Route[]): (route: Route, without?: string) => string {
  const stated = new Map<string, Route>()
  for (const route of routes) {
    if (route.operationId && !stated.has(route.operationId)) stated.set(route.operationId, route)
  }
  const taken = new Set(stated.keys())
  return (route, without) => {
    const id = route.operationId || camelCase(route.name) || route.method.toLowerCase()
    if (without) return claimName(taken, `${id}Without${pascalCase(without)}`)
    return stated.get(id) === route ? id : claimName(taken, id)
  }
}
