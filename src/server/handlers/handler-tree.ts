import type { Route } from '../../contract/route.js'
import { isRoute, type Routes } from '../../contract/tree.js'
import type { AnyHandler } from './handler-types.js'
import { hasLayers } from './layers.js'

/**
 * Walks routes and their handlers together, and builds a tree of what `visit` returns. A method of
 * a service class arrives bound to its instance; a missing handler arrives as `undefined`.
 */
export function mapHandlers(
  node: Route | Routes,
  handlers: unknown,
  visit: (route: Route, handler: AnyHandler | undefined) => unknown,
  owner?: unknown,
): unknown {
  if (isRoute(node)) {
    if (typeof handlers !== 'function') return visit(node, undefined)
    return visit(node, hasLayers(handlers) ? (handlers as AnyHandler) : handlers.bind(owner))
  }
  const entries = Object.entries(node).map(([name, inner]) => {
    const given = (handlers as Record<string, unknown> | null | undefined)?.[name]
    // An inherited member such as `toString` is not a handler.
    const inherited = given === (Object.prototype as Record<string, unknown>)[name]
    return [name, mapHandlers(inner, inherited ? undefined : given, visit, handlers)]
  })
  return Object.fromEntries(entries)
}
