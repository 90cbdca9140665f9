import type { Media } from '../../contract/body.js'
import type { Contract } from '../../contract/contract.js'
import { parsePath, segmentKey } from '../../contract/path-template.js'
import type { Route } from '../../contract/route.js'
import { listRoutes } from '../../contract/tree.js'

// Descriptions give the modes of one endpoint, such as "whole" and "streamed", as several operations.

/** For each route that shares its method and path, all that do. The one that a server serves is first. */
export function twinsIn(contract: Contract): Map<Route, readonly Route[]> {
  const routes = listRoutes(contract.routes)
  const keyOf = ({ method, path }: Route): string =>
    `${method} ${parsePath(path).map(segmentKey).join('/')}`
  const twins = new Map<Route, readonly Route[]>()
  for (const shadowed of routes.filter((route) => route.shadowed)) {
    const all = routes
      .filter((route) => route.method === shadowed.method && keyOf(route) === keyOf(shadowed))
      .sort((a, b) => Number(a.shadowed ?? false) - Number(b.shadowed ?? false))
    for (const route of all) twins.set(route, all)
  }
  return twins
}

/** A contract in which a route is the only one, under the name `only`, and so hidden by none. */
export const alone = (contract: Contract, route: Route): Contract => ({
  ...contract,
  routes: { only: { ...route, shadowed: false } },
})

/** The media of a route's successful replies. */
export const successMedia = ({ responses }: Route): Media[] =>
  Object.entries(responses).flatMap(([key, { body }]) => (key.startsWith('2') && body?.media) || [])
