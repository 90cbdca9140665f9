import type { AnyInput, Result } from '../../contract/call-types.js'
import { paramNames, parsePath } from '../../contract/path-template.js'
import type { Route } from '../../contract/route.js'
import { relay } from '../../server/entry/relay.js'
import type { Exchange } from '../../server/exchange.js'
import type { Server } from '../../server/server.js'
import { callRoute } from '../../wire/call/call-route.js'
import { type Fields, isContainer } from '../../wire/value-kinds.js'

/** One procedure call of a possibly batched tRPC request. */
export interface TrpcCall {
  readonly exchange: Exchange
  readonly input: unknown
  readonly signal: AbortSignal | undefined
  readonly batchIndex?: number
}

/** Forwards a call as a new request to the route, with the caller's credentials and address. */
export async function forward(server: Server, route: Route, call: TrpcCall): Promise<Result> {
  const { exchange, signal, batchIndex } = call
  const channel = relay(server, exchange)
  const key = channel.headers.get('idempotency-key')
  if (key && batchIndex) channel.headers.set('idempotency-key', `${key}/${batchIndex}`)
  const input = { ...toParts(route, call.input), signal, reconnect: { attempts: 0 } }
  return callRoute({ route, input }, channel)
}

/** Never reads headers from the input, or a caller could forge those that a proxy adds. */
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
