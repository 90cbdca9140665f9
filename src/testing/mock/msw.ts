import { checkOptionNames, invalidOption } from '../../common/error.js'
import type { AnyContract } from '../../contract/contract.js'
import { listRoutes, type Routes } from '../../contract/tree.js'
import { below } from '../../server/entry/base-path.js'
import { routerOf } from '../../server/entry/router.js'
import type { Server } from '../../server/server.js'

type Resolver = (info: { request: Request }) => Promise<Response> | undefined

/** Options of `mswHandlers`. */
export interface MswOptions<Handler> {
  /** `http`, as `msw` exports it. It is handed in, so that Tenon needs no copy of its own. */
  readonly http: { all(path: RegExp, resolver: Resolver): Handler }
  /** Where the app expects the API. In a browser it may be relative. */
  readonly baseUrl: string | URL
}

/** Handlers for Mock Service Worker. A request that no route has is left to the next handler. */
export function mswHandlers<Handler>(
  server: Server<AnyContract>,
  options: MswOptions<Handler>,
): Handler[] {
  checkOptionNames('mswHandlers()', options, ['http', 'baseUrl'])
  const page = globalThis.location?.href
  if (typeof options.http?.all !== 'function' || !URL.canParse(options.baseUrl, page)) {
    throw invalidOption(
      'mswHandlers() needs "http" from msw, and a "baseUrl" such as https://example.com.',
    )
  }
  const { origin, pathname } = new URL(options.baseUrl, page)
  const basePath = pathname.replace(/\/$/, '')
  const router = routerOf(listRoutes(server.contract.routes as Routes))

  const start = `${origin}${basePath}`.replace(/[^\w/:]/g, '\\$&')
  const handler = options.http.all(new RegExp(`^${start}(?:/|$)`), ({ request }) => {
    const path = below(basePath, new URL(request.url).pathname)
    const isOurs = router.find(request.method, path, []) !== undefined
    return isOurs ? server.respond(request, { basePath }) : undefined
  })
  return [handler]
}
