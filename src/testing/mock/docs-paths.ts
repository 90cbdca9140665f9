import type { Contract } from '../../contract/contract.js'
import type { Route } from '../../contract/route.js'
import { listRoutes } from '../../contract/tree.js'
import { Router } from '../../server/entry/router.js'

/** Where a mock can serve its docs without hiding a route: the usual paths, or else its own. */
export function freeDocsPaths(contract: Contract): { path: string; openApiPath: string } {
  const router = new Router<Route>()
  for (const route of listRoutes(contract.routes)) router.add(route.method, route.path, route)
  const free = (path: string): string => (router.find('HEAD', path, []) ? `/_tenon${path}` : path)
  return { path: free('/docs'), openApiPath: free('/openapi.json') }
}
