import { checkOptionNames, invalidContract } from '../common/error.js'
import { mapValues } from '../common/map-values.js'
import { once } from '../common/once.js'
import { defineContract } from '../contract/define/define-contract.js'
import { group } from '../contract/define/group.js'
import {
  type Endpoint,
  placeMembers,
  resourcePath,
  verbOf,
} from '../contract/helpers/conventions.js'
import { RESOURCE_OPTIONS } from '../contract/helpers/rest-routes.js'
import { joinPaths } from '../contract/path-template.js'
import type { Collection, Members, ProcedureRoutes, ProceduresOptions } from './collection-types.js'
import type { BuiltProcedure } from './procedure.js'
import { toRoute } from './to-route.js'

/** Collects procedures into a contract and its handlers. Routes are derived from their names. */
export function procedures<
  Resource extends string,
  M extends Members,
  const O extends ProceduresOptions = Record<never, never>,
>(resource: Resource, members: M, options?: O): Collection<ProcedureRoutes<Resource, M, O>, M, O>
export function procedures(
  resource: string,
  members: Members,
  options: ProceduresOptions = {},
): unknown {
  checkOptionNames('procedures()', options, ['shortcuts', 'info', 'security', ...RESOURCE_OPTIONS])
  const { parent, shortcuts, info, security, ...shared } = options
  const finished = members as unknown as Readonly<Record<string, BuiltProcedure>>
  const overrides = mapValues(finished, (one, name) => overrideOf(resource, name, one))
  const remedy = 'give it .rest({ method, path })'
  const placed = [...placeMembers(resource, overrides, remedy)]
  const prefix = shared.prefix?.replace(/\/$/, '') ?? ''

  function build(base: string, endpoints: typeof placed) {
    const built = Object.fromEntries(
      endpoints.map(([name, { method, path }]) => {
        const label = `${resource}.${name}`
        const endpoint = { name, label, prefix, method, path: joinPaths(base, path) }
        return [name, toRoute(finished[name] as BuiltProcedure, endpoint)]
      }),
    )
    return {
      routes: mapValues(built, ({ route }) => route),
      handlers: mapValues(built, ({ handler }) => handler),
    }
  }

  const { routes, handlers } = build(resourcePath(resource, parent), placed)
  if (shortcuts) {
    if (!parent?.length || 'shortcuts' in members) {
      throw invalidContract(
        `The shortcuts of "${resource}" need a "parent" to leave out, and no procedure called "shortcuts".`,
      )
    }
    const short = build(
      resourcePath(resource),
      placed.filter(([, { path }]) => /^\/[:{]/.test(path)),
    )
    Object.assign(routes, { shortcuts: short.routes })
    Object.assign(handlers, { shortcuts: short.handlers })
  }

  const grouped = group(shared, routes as never)
  const contractOf = once(() => defineContract({ info, security, routes: grouped }))
  return {
    routes: grouped,
    handlers,
    // Lazy, because the routes may use security schemes that only a larger contract defines.
    get contract() {
      return contractOf()
    },
  }
}

/** A procedure's REST override. If its name has no conventional verb, its kind sets the method. */
function overrideOf(resource: string, name: string, procedure: BuiltProcedure): Partial<Endpoint> {
  if (typeof procedure?.resolve !== 'function') {
    throw invalidContract(
      `"${resource}.${name}" is not a finished procedure. End it with .query() or .mutation().`,
    )
  }
  const { rest, kind } = procedure
  return verbOf(name) ? { ...rest } : { method: kind === 'query' ? 'GET' : 'POST', ...rest }
}
