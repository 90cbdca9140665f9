import { TenonError } from '../../common/error.js'
import type { Result } from '../../contract/call-types.js'
import type { Route } from '../../contract/route.js'
import { callRoute } from '../../wire/call/call-route.js'
import type { RequestValues } from '../../wire/call/write-request.js'
import type { LocalCallOptions } from '../server.js'
import type { Dispatch } from './dispatch.js'
import { toResponse, WebIncoming } from './web-incoming.js'

/** Makes `server.call`. It encodes the call as a client does, so it behaves as over HTTP. */
export function localCaller(
  dispatch: Dispatch,
  served: ReadonlyMap<Route, unknown>,
): (route: Route, input?: RequestValues & LocalCallOptions) => Promise<Result> {
  return async (route, input = {}) => {
    if (!served.has(route)) {
      const message = `"${route.name}" is not a route of this server. Take it from server.contract.routes.`
      throw new TenonError('UNKNOWN_ROUTE', message)
    }
    return callRoute(
      { route, input },
      {
        baseUrl: 'http://localhost',
        fetch: async (url, init) =>
          toResponse(
            await dispatch(new WebIncoming(new Request(url, init), undefined), input.user),
          ),
      },
    )
  }
}
