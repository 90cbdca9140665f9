import { invalidContract } from '../common/error.js'
import { andThen } from '../common/maybe-promise.js'
import { content } from '../contract/body.js'
import { type Endpoint, verbOf } from '../contract/helpers/conventions.js'
import { type Route, type RouteDefinition, route } from '../contract/route.js'
import { ANYTHING } from '../interop/convert/unchecked.js'
import type { Finished } from './procedure.js'
import { splitInput } from './split-input.js'

/** Where a procedure is served. `name` is its own, and `label` has its resource's before it. */
interface Place extends Endpoint {
  readonly name: string
  readonly label: string
  /** That of its group, which may have parameters. */
  readonly prefix: string
}

const READING = ['GET', 'HEAD', 'QUERY']

/** One procedure as an ordinary route and its handler. */
export function toRoute(procedure: Finished, place: Place): { route: Route; handler: unknown } {
  const { kind, input, output, errors, rest, settings, chain, resolve } = procedure
  const { method, path, label } = place
  // Caches, crawlers and the protection from forged requests all trust a GET to change nothing.
  if (kind === 'mutation' ? READING.includes(method) : !rest?.method && !READING.includes(method)) {
    const other = kind === 'query' ? 'mutation' : 'query'
    throw invalidContract(
      `"${label}" is a ${kind}, but would be served by ${method}. Make it a ${other}, rename it, or give it .rest({ method }).`,
    )
  }

  const stated = rest?.status ?? (/create|add/.test(verbOf(place.name) ?? '') ? 201 : undefined)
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
    ...(input && splitInput(input, { method, path: place.prefix + path }, `"${label}"`)),
    method,
    path,
    errors,
    responses,
    // The mark by which tRPC knows to take a flat input.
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
