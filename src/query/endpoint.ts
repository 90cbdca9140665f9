import type { QueryKey } from '@tanstack/query-core'
import { unwrap } from '../client/unwrap.js'
import { checkOptionNames, TenonError } from '../common/error.js'
import type { Result } from '../contract/call-types.js'
import type { Contract } from '../contract/contract.js'
import type { Route } from '../contract/route.js'
import type { RequestValues } from '../wire/call/write-request.js'
import type { KeyBase } from './keys.js'

/** Options of `createQueries` and `createHooks`. */
export interface QueriesOptions {
  /** The first item of every key. Defaults to the contract's title. Two APIs in a cache need two. */
  readonly name?: string
}

/** One route of a client, with its place among the keys. */
export interface Endpoint extends KeyBase {
  readonly route: Route
  readonly call: (input?: RequestValues) => Promise<Result>
}

/** A function of a client, as `createClient` makes it. */
type MarkedCaller = Endpoint['call'] & { readonly '~route': Route; readonly '~contract': Contract }

/** The body of a successful call, which either signal aborts. TanStack refuses `undefined` as data. */
export async function fetchData(
  { call }: Endpoint,
  input: RequestValues | undefined,
  signal: AbortSignal,
): Promise<unknown> {
  const either = input?.signal ? AbortSignal.any([input.signal, signal]) : signal
  return (await unwrap(call({ ...input, signal: either }))) ?? null
}

/** A tree of the client's form, with `build`'s answer for each route and `queryKey` on each group. */
export function mirror(
  client: object,
  options: QueriesOptions,
  build: (endpoint: Endpoint) => object,
): unknown {
  checkOptionNames('createQueries()', options, ['name'])

  function visit(node: unknown, prefix: readonly string[]): object {
    if (typeof node === 'function') {
      const call = asCaller(node)
      return build({ prefix, call, route: call['~route'], security: call['~contract'].security })
    }
    const members = Object.fromEntries(
      Object.entries(node as object).map(([name, inner]) => [
        name,
        visit(inner, [...prefix, name]),
      ]),
    )
    // A member that is itself named `queryKey` lives on the function.
    const queryKey = Object.defineProperties(
      (): QueryKey => [...prefix],
      Object.getOwnPropertyDescriptors(members.queryKey ?? {}),
    )
    return { ...members, queryKey }
  }

  const [caller, depth = 0] = firstCaller(client, 0) ?? []
  const { '~route': route, '~contract': contract } = asCaller(caller)
  // A part of a client has the keys that it has within the whole.
  const names = route.name.split('.')
  const above = names.slice(0, names.length - depth)
  return visit(client, [options.name ?? contract.info.title, ...above])
}

/** The first leaf, and how many of the dotted parts of its name lie below the node. */
function firstCaller(node: unknown, depth: number): [unknown, number] | undefined {
  if (typeof node !== 'object' || node === null) return [node, depth]
  for (const [name, inner] of Object.entries(node)) {
    const found = firstCaller(inner, depth + name.split('.').length)
    if (found) return found
  }
  return undefined
}

/** Refuses anything but a function of a client. */
export function asCaller(value: unknown): MarkedCaller {
  if (typeof value === 'function' && '~route' in value) return value as MarkedCaller
  const message = 'This needs a client that has routes. Pass what createClient() returns.'
  throw new TenonError('NOT_A_CLIENT', message)
}
