import type { Result } from '../contract/call-types.js'
import type { AnyContract, Contract } from '../contract/contract.js'
import type { Route } from '../contract/route.js'
import { mapRoutes, type Routes } from '../contract/tree.js'
import type { Call } from '../wire/call/call.js'
import { callRoute } from '../wire/call/call-route.js'
import type {
  Client,
  ClientCall,
  ClientOptions,
  GivenHeaders,
  HeaderValues,
} from './client-types.js'

/** A typed client for a contract. It runs no schema unless a plugin asks. */
export function createClient<C extends AnyContract, H extends HeaderValues = never>(
  contract: C,
  options: ClientOptions<H>,
): Client<C, GivenHeaders<H>> {
  function callerOf(route: Route): (input?: ClientCall['input']) => Promise<Result> {
    async function caller(input: ClientCall['input'] = {}): Promise<Result> {
      const plugins = [...(options.plugins ?? []), ...(input.plugins ?? [])]
      const again: Call['again'] = (changes) =>
        caller({ ...input, ...changes, headers: { ...input.headers, ...changes.headers } })
      const from =
        (index: number) =>
        (call: ClientCall): Promise<Result> =>
          plugins[index]?.(call, from(index + 1)) ?? send({ ...call, again }, options)
      // Looked up on each call, so that a test's or a framework's replacement of it is honoured.
      return from(0)({
        contract: contract as Contract,
        route,
        input,
        fetch: options.fetch ?? fetch,
      })
    }
    return Object.assign(caller, { '~route': route, '~contract': contract })
  }
  return mapRoutes(contract.routes as Routes, callerOf) as Client<C, GivenHeaders<H>>
}

async function send(call: ClientCall & Call, options: ClientOptions): Promise<Result> {
  const { baseUrl, headers, fetchOptions } = options
  const perform = (call.route.socket?.connect ?? callRoute) as typeof callRoute
  return perform(call, {
    baseUrl,
    fetch: call.fetch,
    headers: typeof headers === 'function' ? await headers(call) : headers,
    init: { ...fetchOptions, ...call.input.fetchOptions },
  })
}
