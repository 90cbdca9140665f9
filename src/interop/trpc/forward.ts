import type { AnyInput, Result } from '../../contract/call-types.js'
import { paramNames, parsePath } from '../../contract/path-template.js'
import type { Route } from '../../contract/route.js'
import type { Exchange } from '../../server/exchange.js'
import type { Server } from '../../server/server.js'
import { callRoute } from '../../wire/call-route.js'
import { type Fields, isContainer } from '../../wire/value-kinds.js'

/** One call out of a tRPC request. */
export interface TrpcCall {
  readonly exchange: Exchange
  readonly input: unknown
  readonly signal: AbortSignal | undefined
  readonly batchIndex?: number
}

/** These describe the tRPC request itself, and are not true of the calls in it. */
const OWN_HEADER = /^(content-|accept$|accept-encoding$|if-none-match$|transfer-encoding$|expect$)/

const forwarded = new WeakSet<Request>()

/** Whether a request is one that `forward` has made, and so not for tRPC whatever its path. */
export const isForwarded = (request: Request | undefined): boolean =>
  forwarded.has(request as Request)

/** Makes a call anew as a request of the route, with the caller's credentials and address. */
export async function forward(server: Server, route: Route, call: TrpcCall): Promise<Result> {
  const { exchange, signal, batchIndex } = call
  const { origin, basePath = '', address, host } = exchange.incoming
  const headers = new Headers(
    [...exchange.incoming.headers()].filter(([name]) => !OWN_HEADER.test(name)),
  )
  headers.set('x-request-id', exchange.requestId)
  const key = headers.get('idempotency-key')
  if (key && batchIndex) headers.set('idempotency-key', `${key}/${batchIndex}`)

  const result = await callRoute(
    { route, input: { ...toParts(route, call.input), signal, reconnect: { attempts: 0 } } },
    {
      baseUrl: origin + basePath,
      headers,
      fetch(url, init) {
        const request = new Request(url, init)
        forwarded.add(request)
        return server.respond(request, { address, host, basePath })
      },
    },
  )
  for (const line of result.headers.getSetCookie()) exchange.setCookie(line)
  return result
}

/** Headers are never taken from the input, where a caller could forge what a proxy has added. */
function toParts(route: Route, input: unknown): AnyInput {
  const fields: Fields = isContainer(input) ? input : {}
  if (!route.meta['~procedure']) {
    return { params: fields.params as Fields, query: fields.query as Fields, body: fields.body }
  }
  const inPath = paramNames(parsePath(route.path))
  const others = Object.entries(fields).filter(([name]) => !inPath.includes(name))
  if (!route.body) return { params: fields, query: Object.fromEntries(others) }
  return { params: fields, body: inPath.length > 0 ? Object.fromEntries(others) : input }
}
