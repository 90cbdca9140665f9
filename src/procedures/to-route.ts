import { invalidContract } from '../common/error.js'
import { andThen } from '../common/maybe-promise.js'
import { content } from '../contract/body.js'
import { type Endpoint, verbOf } from '../contract/helpers/conventions.js'
import { type Route, type RouteDefinition, route } from '../contract/route.js'
import { ANYTHING } from '../interop/convert/unchecked.js'
import type { BuiltProcedure } from './procedure.js'
import { splitInput } from './split-input.js'

/** Where a procedure is served. `label` is `<resource>.<name>`. */
interface NamedEndpoint extends Endpoint {
  readonly name: string
  readonly label: string
  /** The group's prefix, which may have parameters. */
  readonly prefix: string
}

/** One procedure as an ordinary route and its handler. */
export function toRoute(
  procedure: BuiltProcedure,
  target: NamedEndpoint,
): { route: Route; handler: unknown } {
  const { kind, input, output, errors, rest, settings, chain, resolve } = procedure
  const { method, path, label } = target
  const isSafe = ['GET', 'HEAD', 'QUERY'].includes(method)
  // Caches, crawlers and CSRF protection all assume that a GET has no side effects.
  if (kind === 'mutation' ? isSafe : !rest?.method && !isSafe) {
    const other = kind === 'query' ? 'mutation' : 'query'
    throw invalidContract(
      `"${label}" is a ${kind}, but would be served by ${method}. Make it a ${other}, rename it, or give it .rest({ method }).`,
    )
  }

  const stated = rest?.status ?? (/create|add/.test(verbOf(target.name) ?? '') ? 201 : undefined)
  const [withBody, without] = [stated ?? 200, stated ?? 204]
  let responses: RouteDefinition['responses']
  if (output === undefined) {
    const unchecked = content({ 'application/json': ANYTHING }, { optional: withBody === without })
    responses = { [without]: null, [withBody]: unchecked }
  } else {
    responses = { [output ? withBody : without]: output }
  }

  const served: Route = route({
    ...settings,
    ...(input && splitInput(input, { method, path: target.prefix + path }, `"${label}"`)),
    method,
    path,
    errors,
    responses,
    // Tells the tRPC bridge that this route takes a flat input.
    meta: { ...settings?.meta, '~procedure': true },
  })
  const reply = (body: unknown) => {
    const isEmpty = output === null || (output === undefined && body === undefined)
    return isEmpty ? { status: without } : { status: withBody, body }
  }
  const handler = chain
    .for(served)
    .handle(((call: never) => andThen(resolve(call), reply)) as never)
  return { route: served, handler }
}
