import { checkOptionNames, invalidContract } from '../common/error.js'
import { mapValues } from '../common/map-values.js'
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
import type { Finished } from './procedure.js'
import { toRoute } from './to-route.js'

/** Collects procedures into a contract and its handlers. Their names give their routes. */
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
  const finished = members as unknown as Readonly<Record<string, Finished>>
  const wishes = Object.entries(finished).map(([name, one]) => [name, wishOf(resource, name, one)])
  const remedy = 'give it .rest({ method, path })'
  const placed = [...placeMembers(resource, Object.fromEntries(wishes), remedy)]

  function serve(base: string, some: typeof placed) {
    const built = Object.fromEntries(
      some.map(([name, { method, path }]) => {
        const prefix = shared.prefix?.replace(/\/$/, '') ?? ''
        const place = {
          name,
          label: `${resource}.${name}`,
          prefix,
          method,
          path: joinPaths(base, path),
        }
        return [name, toRoute(finished[name] as Finished, place)]
      }),
    )
    return {
      routes: mapValues(built, ({ route }) => route),
      handlers: mapValues(built, ({ handler }) => handler),
    }
  }

  const { routes, handlers } = serve(resourcePath(resource, parent), placed)
  if (shortcuts) {
    if (!parent?.length || 'shortcuts' in members) {
      throw invalidContract(
        `The shortcuts of "${resource}" need a "parent" to leave out, and no procedure called "shortcuts".`,
      )
    }
    const short = serve(
      resourcePath(resource),
      placed.filter(([, { path }]) => /^\/[:{]/.test(path)),
    )
    Object.assign(routes, { shortcuts: short.routes })
    Object.assign(handlers, { shortcuts: short.handlers })
  }

  const grouped = group(shared, routes as never)
  let contract: unknown
  return {
    routes: grouped,
    handlers,
    // Made on demand: the schemes that these routes name may be those of a larger contract.
    get contract() {
      contract ??= defineContract({ info, security, routes: grouped })
      return contract
    },
  }
}

/** What a procedure says of its own place. With a path and no convention, its kind gives the method. */
function wishOf(resource: string, name: string, procedure: Finished): Partial<Endpoint> {
  if (typeof procedure?.resolve !== 'function') {
    throw invalidContract(
      `"${resource}.${name}" is not a finished procedure. End it with .query() or .mutation().`,
    )
  }
  const { rest, kind } = procedure
  return verbOf(name) ? { ...rest } : { method: kind === 'query' ? 'GET' : 'POST', ...rest }
}
