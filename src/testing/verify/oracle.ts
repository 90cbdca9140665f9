import type { Contract } from '../../contract/contract.js'
import type { Problem } from '../../contract/problem.js'
import type { Route } from '../../contract/route.js'
import { mapRoutes } from '../../contract/tree.js'
import { createServer } from '../../server/entry/create-server.js'
import type { ServerPlugin } from '../../server/pipeline/plugin.js'
import { stubAccess, superuserOf } from '../mock/access.js'
import { alone, twinsIn } from '../mock/twins.js'
import { pathText } from './generate/draft.js'
import { toRequest, type WireRequest } from './send/transport.js'

/** What the contract makes of a request. An `astray` one is not for its route, or is past a limit. */
export type Verdict =
  | { readonly is: 'valid'; readonly reason?: undefined }
  | { readonly is: 'invalid' | 'astray'; readonly reason: string }

export type Oracle = (route: Route, request: WireRequest) => Promise<Verdict>

/**
 * Judges requests by passing their very bytes through Tenon's own pipeline. A value that was meant to
 * be invalid may be fine once it is text, and one that fits a shape may still fail a refinement.
 */
export function createOracle(contract: Contract): Oracle {
  const judge = judgeBy(contract)
  const twins = twinsIn(contract)
  const ofTwins = new Map(
    Array.from(twins.keys(), (route) => [route, judgeBy(alone(contract, route))]),
  )

  return async (route, request) => {
    const verdict = await (ofTwins.get(route) ?? judge)(route, request)
    for (const twin of verdict.is === 'invalid' ? (twins.get(route) ?? []) : []) {
      const other = await ofTwins.get(twin)?.(twin, request)
      if (other?.is === 'valid') return { is: 'astray', reason: `it is a call of ${twin.name}` }
    }
    return verdict
  }
}

function judgeBy(contract: Contract): Oracle {
  const user = superuserOf(contract)
  const stopShort: ServerPlugin = {
    // It stands in for the policies too, since no call gets as far as they would matter.
    name: 'policies',
    onRequest: ({ host, route }, next) => (host === route?.name ? next() : reply(404)),
    afterValidation: () => () => reply(204),
  }
  const server = createServer({ ...contract, errorFormat: undefined } as Contract, {
    ...stubAccess(contract, user),
    handlers: mapRoutes(contract.routes, () => () => reply(204)) as never,
    plugins: [stopShort],
    logger: { error() {}, warn() {} },
  })

  return async (route, request) => {
    const url = `http://localhost${request.target}`
    const response = await server.respond(toRequest(url, request), { user, host: route.name })
    if (response.status === 204) return { is: 'valid' }
    if (response.status === 404) return { is: 'astray', reason: 'another route has its path' }
    const { issues, detail, title } = (await response.json()) as Problem
    const listed = issues?.map((one) => `${pathText([one.in, ...one.path])}: ${one.message}`)
    const reason = listed?.join('; ') ?? detail ?? title
    return { is: [400, 415].includes(response.status) ? 'invalid' : 'astray', reason }
  }
}

const reply = (status: number) => ({ status, headers: {}, body: null })
