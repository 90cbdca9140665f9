import type { Route } from '../../contract/route.js'
import { camelCase, claimName, pascalCase } from './document/names.js'

/**
 * Hands out unique operation ids. Those that routes state are set aside first, so that a derived
 * one never displaces them. `without` is the optional parameter that a route's shorter path lacks.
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
