import type * as Trpc from '@trpc/server'
import { writeJson } from '../../common/write-json.js'
import type { Result } from '../../contract/call-types.js'
import type { Route } from '../../contract/route.js'
import { listRoutes } from '../../contract/tree.js'
import type { Exchange } from '../../server/exchange.js'
import type { Server } from '../../server/server.js'
import { ApiError } from '../../wire/call/api-error.js'
import { forward, type TrpcCall } from './forward.js'

export type Transformer = Trpc.TRPCDataTransformer | Trpc.TRPCCombinedDataTransformer

const CODES: Readonly<Record<number, Trpc.TRPC_ERROR_CODE_KEY>> = {
  401: 'UNAUTHORIZED',
  402: 'PAYMENT_REQUIRED',
  403: 'FORBIDDEN',
  404: 'NOT_FOUND',
  405: 'METHOD_NOT_SUPPORTED',
  408: 'TIMEOUT',
  409: 'CONFLICT',
  412: 'PRECONDITION_FAILED',
  413: 'PAYLOAD_TOO_LARGE',
  415: 'UNSUPPORTED_MEDIA_TYPE',
  422: 'UNPROCESSABLE_CONTENT',
  428: 'PRECONDITION_REQUIRED',
  429: 'TOO_MANY_REQUESTS',
  501: 'NOT_IMPLEMENTED',
  502: 'BAD_GATEWAY',
  503: 'SERVICE_UNAVAILABLE',
  504: 'GATEWAY_TIMEOUT',
}

/** Whether the route is reachable, has a name that tRPC allows, and has bodies that fit in JSON. */
function isCallable(route: Route): boolean {
  const hasKind = (body: Route['body'], kinds: readonly string[]): boolean =>
    !body || body.media.some(({ kind }) => kinds.includes(kind))
  const outputs = route.method === 'GET' ? ['json', 'text', 'sse', 'ndjson'] : ['json', 'text']
  return (
    !route.shadowed &&
    !route.socket &&
    !['call', 'apply'].includes(route.name) &&
    hasKind(route.body, ['json', 'text', 'form']) &&
    Object.entries(route.responses).every(
      ([key, { body }]) => key[0] !== '2' || hasKind(body, outputs),
    )
  )
}

const isStream = ({ responses }: Route): boolean =>
  Object.values(responses).some(({ body }) => body?.media[0]?.flow)

/** A real tRPC router with a procedure for each route of a server. */
export function createRouter(
  { initTRPC, TRPCError }: typeof Trpc,
  server: Server,
  transformer: Transformer | undefined,
): Trpc.AnyTRPCRouter {
  const problems = new WeakMap<Error, unknown>()
  const t = initTRPC.context<{ exchange: Exchange }>().create({
    transformer,
    // Otherwise errors carry stack traces unless NODE_ENV says "production".
    isDev: false,
    errorFormatter: ({ shape, error }) => ({
      ...shape,
      data: { ...shape.data, problem: problems.get(error) },
    }),
  })
  // tRPC's plain JSON cannot write a bigint.
  const serializable = (value: unknown): unknown =>
    transformer || value === undefined ? value : JSON.parse(writeJson(value))

  function toTrpcError({ status = 500, body }: Partial<Result>): Error {
    const code = CODES[status] ?? (status < 500 ? 'BAD_REQUEST' : 'INTERNAL_SERVER_ERROR')
    const { detail, title, message } = Object(body)
    const error = new TRPCError({ code, message: detail ?? title ?? message })
    problems.set(error, serializable(body))
    return error
  }

  function rethrow(error: unknown, { exchange, signal }: TrpcCall): never {
    if (error instanceof ApiError && error.kind === 'response') throw toTrpcError(error)
    if (error instanceof ApiError && error.kind === 'request') {
      throw new TRPCError({ code: 'BAD_REQUEST', message: error.message })
    }
    if (!signal?.aborted) {
      server.logger.error({ err: error, requestId: exchange.requestId }, 'A tRPC call failed')
    }
    throw new TRPCError({ code: 'INTERNAL_SERVER_ERROR' })
  }

  async function bodyOf(route: Route, call: TrpcCall): Promise<unknown> {
    const result = await forward(server, route, call).catch((error) => rethrow(error, call))
    if (!result.ok) throw toTrpcError(result)
    return result.body
  }

  async function* itemsOf(route: Route, call: TrpcCall): AsyncGenerator<unknown> {
    const items = (await bodyOf(route, call)) as AsyncIterable<unknown> | undefined
    try {
      for await (const item of items ?? []) yield serializable(item)
    } catch (error) {
      rethrow(error, call)
    }
  }

  // The route's own schemas validate the input later, in the pipeline.
  const unvalidated = t.procedure.input((input: unknown) => input)
  function procedureFor(route: Route): Trpc.AnyTRPCProcedure {
    if (isStream(route)) {
      return unvalidated.subscription(({ ctx, ...call }) => itemsOf(route, { ...call, ...ctx }))
    }
    const kind = ['GET', 'HEAD', 'QUERY'].includes(route.method) ? 'query' : 'mutation'
    return unvalidated[kind](async ({ ctx, ...call }) =>
      serializable(await bodyOf(route, { ...call, ...ctx })),
    )
  }

  const routes = listRoutes(server.contract.routes).filter(isCallable)
  return t.router(Object.fromEntries(routes.map((route) => [route.name, procedureFor(route)])))
}
