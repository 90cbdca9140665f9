import { checkOptionNames, invalidContract } from '../../common/error.js'
import type { McpMark } from '../../contract/annotations.js'
import { type AuthRequirement, authRules } from '../../contract/auth.js'
import { titleOf } from '../../contract/problem.js'
import type { Route } from '../../contract/route.js'
import type { JsonSchema } from '../../schema/json-schema/json-schema.js'
import { routerOf } from '../../server/entry/router.js'
import { inputSchemaOf, outputOf, requestMedia, successMedia } from './tool-schemas.js'

/** A route as an agent is told of it. */
export interface Tool {
  readonly route: Route
  /** Whether a result has the reply's body under `result`. */
  readonly wrapped: boolean
  /** The other route that would answer this path in its place, if there is one. */
  rivalAt(path: string): Route | undefined
  /** Its entry in `tools/list`. */
  readonly listing: {
    readonly name: string
    readonly title: string | undefined
    readonly description: string
    readonly inputSchema: JsonSchema
    readonly outputSchema: JsonSchema | undefined
    readonly annotations: Readonly<Record<string, boolean>>
  }
}

/** Tools by name. */
export type Tools = ReadonlyMap<string, Tool>

/** What model providers accept, which is less than MCP does. */
const TOOL_NAME = /^[\w-]{1,64}$/

/** A route's `mcp` option, or the `x-mcp` of an imported one. Undefined if it says nothing. */
export function markOf(route: Route): McpMark | false | undefined {
  const mark = route.mcp ?? route.openapi?.['x-mcp']
  if (mark === true) return {}
  if (mark === false || mark === undefined) return mark
  const owner = `"mcp" of the route "${route.name}"`
  if (typeof mark !== 'object' || mark === null) {
    throw invalidContract(`${owner} is ${JSON.stringify(mark)}. Give true, false or an object.`)
  }
  checkOptionNames(owner, mark, ['name', 'description', 'readOnly', 'destructive'])
  return mark
}

/** Why a route cannot be a tool, if it cannot. */
export function obstacleOf(route: Route): string | undefined {
  if (route.socket) return 'it is a socket'
  if (route.body && !requestMedia(route)) return 'its body is not JSON, a form or text'
  const streams = successMedia(route).some((all) => all.length > 0 && all.every(({ flow }) => flow))
  return streams ? 'it answers with a stream' : undefined
}

/** Describes some of `all` as tools. Given `fixed` headers, other declared ones are arguments too. */
export function toolsOf(chosen: readonly Route[], all: readonly Route[], fixed?: Headers): Tools {
  const router = routerOf(all)
  const tools = new Map<string, Tool>()
  for (const route of chosen) {
    const obstacle = obstacleOf(route)
    if (obstacle) {
      throw invalidContract(
        `The route "${route.name}" cannot be an MCP tool: ${obstacle}. Give it mcp: false.`,
      )
    }
    const mark = markOf(route) || {}
    const name = nameOf(route, mark, tools)
    const output = outputOf(route)
    const listing = {
      name,
      title: route.summary,
      description: describe(route, mark),
      inputSchema: inputSchemaOf(route, fixed),
      outputSchema: output?.schema,
      annotations: hintsOf(route, mark),
    }
    const rivalAt = (path: string): Route | undefined => {
      const found = router.find(route.method, path, [])
      return found === route || route.shadowed ? undefined : found
    }
    tools.set(name, { route, listing, rivalAt, wrapped: output?.wrapped ?? false })
  }
  return tools
}

function nameOf(route: Route, mark: McpMark, taken: Tools): string {
  const derived = (route.operationId || route.name).replace(/[^\w-]+/g, '_')
  // Long names tend to differ at their ends. A number parts those that still do not.
  const cut = `${derived.slice(0, 30)}_${derived.slice(-29)}`
  const stem = derived.length > 60 ? cut : derived
  let name = mark.name ?? (derived.length > 64 ? cut : derived)
  for (let count = 2; !mark.name && taken.has(name); count++) name = `${stem}_${count}`
  const holder = taken.get(name)?.route.name
  if (TOOL_NAME.test(name) && !holder) return name
  const fault = holder ? `the route "${holder}" has` : 'is not 1 to 64 letters, digits, "_" or "-"'
  throw invalidContract(
    `The route "${route.name}" has the tool name "${name}", which ${fault}. Give it mcp: { name }.`,
  )
}

function describe(route: Route, mark: McpMark): string {
  const own = [route.summary, route.description].filter(Boolean).join('\n\n')
  const rules = authRules(route.auth)
  const callers = new Set(rules?.alternatives.map((all) => all.map(describeRights).join('')))
  const errors = Object.entries(route.errors).map(([code, { title }]) =>
    title && title !== titleOf(code) ? `${code} (${title})` : code,
  )
  return [
    route.deprecated && 'Deprecated.',
    mark.description ?? (own || `${route.method} ${route.path}`),
    rules && !rules.optional && `Needs credentials${[...callers].join(', or credentials')}.`,
    errors.length > 0 && `May fail with: ${errors.join(', ')}.`,
  ]
    .filter(Boolean)
    .join('\n\n')
}

function describeRights({ roles = [], permissions = [] }: AuthRequirement): string {
  const needs = [
    roles.length > 0 && `the role ${roles.join(' or ')}`,
    ...permissions.map((name) => `the permission ${name}`),
  ].filter(Boolean)
  return needs.length > 0 ? ` with ${needs.join(' and ')}` : ''
}

/** Whether a route only reads, by its mark or else by its method. */
export function isReadOnly(route: Route): boolean {
  const { readOnly, destructive } = markOf(route) || {}
  return readOnly ?? (['GET', 'HEAD', 'OPTIONS', 'QUERY'].includes(route.method) && !destructive)
}

/** A POST may do anything, so it counts as destructive unless it says that it creates. */
function hintsOf(route: Route, mark: McpMark): Record<string, boolean> {
  const { method } = route
  const readOnlyHint = isReadOnly(route)
  const creates = method === 'POST' && '201' in route.responses
  return {
    readOnlyHint,
    destructiveHint: mark.destructive ?? !(readOnlyHint || creates),
    idempotentHint: readOnlyHint || method === 'PUT' || method === 'DELETE',
  }
}
