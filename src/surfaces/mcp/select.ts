import { TenonError } from '../../common/error.js'
import type { Route } from '../../contract/route.js'
import { isReadOnly, markOf, obstacleOf } from './tools.js'

/** Which routes become tools. With none of `route`, `tag` and `all`, those that are marked. */
export interface Selection {
  /** Names or operation ids. The name of a group stands for its routes. */
  readonly route?: readonly string[]
  readonly tag?: readonly string[]
  readonly all?: boolean
  /** Of those chosen, only the ones that read. */
  readonly readOnly?: boolean
}

/** The chosen routes. `mcp: false` is never overruled, and `skip` is told what cannot be a tool. */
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
  const idle = tests.find(({ matches }) => !routes.some(matches))
  if (idle) throw new TenonError('NO_MATCH', `${idle.flag} matches no route. See "tenon routes".`)

  const isChosen = (route: Route): boolean =>
    all || (tests.length > 0 ? tests.some(({ matches }) => matches(route)) : !!markOf(route))
  const chosen = routes.filter(isChosen).filter((route) => {
    const mark = markOf(route)
    const reason = mark === false ? 'it is marked mcp: false' : obstacleOf(route)
    if (reason) skip(route, reason)
    return !reason && (!readOnly || isReadOnly(route))
  })
  if (chosen.length > 0) return chosen
  throw new TenonError(
    'NO_TOOLS',
    'No route is a tool. Mark some with "mcp: true" (in OpenAPI, "x-mcp: true"), or choose them with --route, --tag or --all.',
  )
}
