import type { PathInput } from '../contract/call-types.js'
import { validate } from '../wire/call/validate.js'
import { buildPath } from '../wire/fields/write-path.js'
import { contractPlugin, type RouteMethods, type RouteOf } from './contract-plugin.js'

/** The method that the `paths` plugin adds to each route. */
export interface PathMethods extends RouteMethods {
  /** The route's path and query string, encoded as its server reads them. */
  buildPath(
    ...input: Record<never, never> extends PathInput<RouteOf<this>>
      ? [input?: PathInput<RouteOf<this>>]
      : [input: PathInput<RouteOf<this>>]
  ): string
}

/** Adds `buildPath` to every route. */
export const paths = /* @__PURE__ */ contractPlugin<PathMethods>('paths', (route) => ({
  buildPath: (input?: PathInput<typeof route>) => buildPath(route, input),
}))

/** Each method validates one part of the route, as the server would. */
export interface ValidatorMethods extends RouteMethods {
  validateParams(params: object): ReturnType<typeof validate.params<RouteOf<this>>>
  validateQuery(query: object | string): ReturnType<typeof validate.query<RouteOf<this>>>
  validateHeaders(headers: object): ReturnType<typeof validate.headers<RouteOf<this>>>
  validateCookies(cookies: object | string): ReturnType<typeof validate.cookies<RouteOf<this>>>
  validateBody(body: unknown): ReturnType<typeof validate.body<RouteOf<this>>>
  validateResponse<Status extends number>(
    status: Status,
    body: unknown,
  ): ReturnType<typeof validate.response<RouteOf<this>, Status>>
}

/** Adds `validateBody` and its siblings to every route. */
export const validators = /* @__PURE__ */ contractPlugin<ValidatorMethods>(
  'validators',
  (route) => ({
    validateParams: (params) => validate.params(route, params),
    validateQuery: (query) => validate.query(route, query),
    validateHeaders: (headers) => validate.headers(route, headers),
    validateCookies: (cookies) => validate.cookies(route, cookies),
    validateBody: (body) => validate.body(route, body),
    validateResponse: (status, body) => validate.response(route, status, body),
  }),
)
