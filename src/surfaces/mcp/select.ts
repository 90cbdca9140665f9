import { TenonError } from '../../common/error.js'
import type { Route } from '../../contract/route.js'
import { isReadOnly, mcpOptionOf, whyNotATool } from './tools.js'

/** Which routes become tools. Without `route`, `tag` or `all`: the routes marked `mcp`. */
export interface Selection {
  /** Route names or operation ids. A group's name selects all its routes. */
  readonly route?: readonly string[]
  readonly tag?: readonly string[]
  readonly all?: boolean
  /** Keeps only the read-only routes of the selection. */
  readonly readOnly?: boolean
}

/** Selects routes. `mcp: false` always wins. `skip` is called for each that cannot be a tool. */
export function selectRoutes(
  routes: readonly Route[],
  { route: names = [], tag: tags = [], all, readOnly }: Selection,
  skip: (route: Route, reason: string) => void,
): Route[] {
  const named = (name: string) => (route: Route) =>
    `${route.name}.`.startsWith(`${name}.`) || route.operationId === name
  const tagged = (tag: string) => (route: Route) => route.tags.includes(tag)
  const tests = [
    ...names.map((name) => ({ flag: `--route ${name}`, matches: named(name) })),
    ...tags.map((tag) => ({ flag: `--tag ${tag}`, matches: tagged(tag) })),
  ]
  const unmatched = tests.find(({ matches }) => !routes.some(matches))
  if (unmatched)
    throw new TenonError('NO_MATCH', `${unmatched.flag} matches no route. See "tenon routes".`)

  const isChosen = (route: Route): boolean =>
    all || (tests.length > 0 ? tests.some(({ matches }) => matches(route)) : !!mcpOptionOf(route))
  const chosen = routes.filter(isChosen).filter((route) => {
    const option = mcpOptionOf(route)
    const reason = option === false ? 'it is marked mcp: false' : whyNotATool(route)
    if (reason) skip(route, reason)
    return !reason && (!readOnly || isReadOnly(route))
  })
  if (chosen.length > 0) return chosen
  throw new TenonError(
    'NO_TOOLS',
    'No route is a tool. Mark some with "mcp: true" (in OpenAPI, "x-mcp: true"), or choose them with --route, --tag or --all.',
  )
}
