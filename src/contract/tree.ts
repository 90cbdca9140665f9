import type { Route } from './route.js'

/** Routes by name, nested to any depth, as `contract.routes` holds them. */
export interface Routes {
  readonly [name: string]: Route | Routes
}

export function isRoute(node: Route | Routes): node is Route {
  return node.kind === 'route'
}

/** Every route at or below a node, in order of declaration. */
export function listRoutes(node: Route | Routes): Route[] {
  return isRoute(node) ? [node] : Object.values(node).flatMap(listRoutes)
}

/** A tree of the same form, with each route replaced. */
export function mapRoutes(node: Route | Routes, replace: (route: Route) => unknown): unknown {
  if (isRoute(node)) return replace(node)
  const entries = Object.entries(node).map(([name, inner]) => [name, mapRoutes(inner, replace)])
  return Object.fromEntries(entries)
}
