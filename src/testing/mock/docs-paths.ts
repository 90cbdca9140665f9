import type { Contract } from '../../contract/contract.js'
import { listRoutes } from '../../contract/tree.js'
import { routerOf } from '../../server/entry/router.js'

/** Where a mock can serve its docs without hiding a route: the usual paths, or else its own. */
export function freeDocsPaths(contract: Contract): { path: string; openApiPath: string } {
  const router = routerOf(listRoutes(contract.routes))
  const free = (path: string): string => (router.find('HEAD', path, []) ? `/_tenon${path}` : path)
  return { path: free('/docs'), openApiPath: free('/openapi.json') }
}
