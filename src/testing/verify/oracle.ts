import type { Contract } from '../../contract/contract.js'
import type { Problem } from '../../contract/problem.js'
import type { Route } from '../../contract/route.js'
import { mapRoutes } from '../../contract/tree.js'
import { createServer } from '../../server/entry/create-server.js'
import type { ServerPlugin } from '../../server/pipeline/plugin.js'
import { stubAccess, superuserOf } from '../mock/access.js'
import { routeGroups, withOnly } from '../mock/route-groups.js'
import { pathText } from './generate/draft.js'
import { toRequest, type WireRequest } from './send/transport.js'

/** Whether a request is valid. It is `inconclusive` if it matches another route or exceeds a limit. */
export type Verdict =
  | { readonly is: 'valid'; readonly reason?: undefined }
  | { readonly is: 'invalid' | 'inconclusive'; readonly reason: string }

export type Oracle = (route: Route, request: WireRequest) => Promise<Verdict>

/**
 * Judges requests by passing their exact bytes through Tenon's own pipeline. A value that was meant to
 * be invalid may be fine once it is text, and one that fits its JSON Schema may fail a refinement.
 */
export function createOracle(contract: Contract): Oracle {
  const judge = judgeBy(contract)
  const groups = routeGroups(contract)
  const ofGrouped = new Map(
    Array.from(groups.keys(), (route) => [route, judgeBy(withOnly(contract, route))]),
  )

  return async (route, request) => {
    const verdict = await (ofGrouped.get(route) ?? judge)(route, request)
    for (const other of verdict.is === 'invalid' ? (groups.get(route) ?? []) : []) {
      const asOther = await ofGrouped.get(other)?.(other, request)
      if (asOther?.is === 'valid')
        return { is: 'inconclusive', reason: `it is a call of ${other.name}` }
    }
    return verdict
  }
}

function judgeBy(contract: Contract): Oracle {
  const user = superuserOf(contract)
  const skipHandlers: ServerPlugin = {
    // It stands in for the policies too, since no call gets as far as they would matter.
    name: 'policies',
    onRequest: ({ host, route }, next) => (host === route?.name ? next() : reply(404)),
    afterValidation: () => () => reply(204),
  }
  const server = createServer({ ...contract, errorFormat: undefined } as Contract, {
    ...stubAccess(contract, user),
    handlers: mapRoutes(contract.routes, () => () => reply(204)) as never,
    plugins: [skipHandlers],
    logger: { error() {}, warn() {} },
  })

  return async (route, request) => {
    const url = `http://localhost${request.target}`
    const response = await server.respond(toRequest(url, request), { user, host: route.name })
    if (response.status === 204) return { is: 'valid' }
    if (response.status === 404) return { is: 'inconclusive', reason: 'another route has its path' }
    const { issues, detail, title } = (await response.json()) as Problem
    const listed = issues?.map((one) => `${pathText([one.in, ...one.path])}: ${one.message}`)
    const reason = listed?.join('; ') ?? detail ?? title
    return { is: [400, 415].includes(response.status) ? 'invalid' : 'inconclusive', reason }
  }
}

const reply = (status: number) => ({ status, headers: {}, body: null })
