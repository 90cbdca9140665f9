import { TenonError } from '../../common/error.js'
import type { TypedRoute } from '../../contract/call-types.js'
import type { Route } from '../../contract/route.js'
import { isRoute, type Routes } from '../../contract/tree.js'
import type { AnyHandler, Handler } from '../../server/handlers/handler-types.js'
import type { AnyReply, Reply } from '../../server/response/reply-types.js'

interface UntypedOverrides {
  readonly [name: string]: AnyHandler | AnyReply | UntypedOverrides
}

/** For any of a contract's routes, a handler or a fixed reply. */
export type Overrides<Node> = string extends keyof Node
  ? UntypedOverrides
  : {
      readonly [Name in keyof Node]?: Node[Name] extends TypedRoute
        ? Handler<Node[Name]> | Reply<Node[Name]>
        : Overrides<Node[Name]>
    }

/** Each override as a handler, with its route. Throws on a name that the contract lacks. */
export function listOverrides(node: Route | Routes, given: unknown): [Route, AnyHandler][] {
  if (given === undefined) return []
  if (isRoute(node))
    return [[node, typeof given === 'function' ? (given as AnyHandler) : () => given as AnyReply]]
  const names = Object.keys(node).join(', ')
  if (typeof given !== 'object' || given === null) {
    throw new TenonError('INVALID_OPTION', `A group is overridden route by route: { ${names} }.`)
  }
  return Object.entries(given).flatMap(([name, inner]) => {
    if (Object.hasOwn(node, name)) return listOverrides(node[name] as Route | Routes, inner)
    const message = `There is no "${name}" to override. Use one of: ${names}.`
    throw new TenonError('UNKNOWN_ROUTE', message)
  })
}
