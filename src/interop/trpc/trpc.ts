import { checkOptionNames, invalidOption } from '../../common/error.js'
import { importPeer } from '../../common/optional-peer.js'
import { DEFAULT_LIMITS } from '../../contract/limits.js'
import { isRelayed } from '../../server/entry/relay.js'
import type { Exchange } from '../../server/exchange.js'
import { refuse } from '../../server/failure.js'
import type { ServerPlugin } from '../../server/pipeline/plugin.js'
import { readWhole } from '../../server/request/hold-body.js'
import type { Server } from '../../server/server.js'
import type { Outgoing } from '../../server/transport.js'
import { isJsonType } from '../../wire/media-type.js'
import { decodePercent } from '../../wire/untrusted-text.js'
import { createRouter, type Transformer } from './router.js'

/** Options of `trpc`. */
export interface TrpcOptions {
  /** The tRPC endpoint's path. The contract's prefix does not apply. Defaults to `/trpc`. */
  readonly path?: string
  /** The transformer that the client's link uses, such as superjson. */
  readonly transformer?: Transformer
  /** The maximum number of calls in a batch. Defaults to 100. */
  readonly maxBatch?: number
  /** The maximum size of a request body, for the whole batch. Defaults to 4 MiB. */
  readonly bodyBytes?: number
}

type Responder = (exchange: Exchange) => Promise<Outgoing>

/** Serves the routes to tRPC clients. Each call runs through the pipeline as its own request. */
export function trpc(options: TrpcOptions = {}): ServerPlugin {
  checkOptionNames('trpc()', options, ['path', 'transformer', 'maxBatch', 'bodyBytes'])
  const {
    path = '/trpc',
    transformer,
    maxBatch = 100,
    bodyBytes = DEFAULT_LIMITS.bodyBytes,
  } = options
  if (!/^(\/[\w.~-]+)+$/.test(path)) {
    throw invalidOption(`trpc() has the path "${path}". Use a plain path, such as /api/trpc.`)
  }
  if (![maxBatch, bodyBytes].every((limit) => limit >= 1)) {
    throw invalidOption('trpc() needs a "maxBatch" and a "bodyBytes" of 1 or more.')
  }

  let responder: Promise<Responder> | undefined
  return {
    name: 'trpc',
    setup(server) {
      if (responder) throw invalidOption('trpc() is in use. Call trpc() once for each server.')
      responder = load(server, { path, transformer, maxBatch, bodyBytes })
      responder.catch((err) => server.logger.error({ err }, 'tRPC cannot be served'))
    },
    onRequest(exchange, next) {
      const { incoming } = exchange
      const isOurs = incoming.path.startsWith(`${path}/`) && !isRelayed(incoming)
      return isOurs && responder ? responder.then((respond) => respond(exchange)) : next()
    },
  }
}

async function load(
  server: Server,
  options: TrpcOptions & Required<Omit<TrpcOptions, 'transformer'>>,
): Promise<Responder> {
  const { path, transformer, maxBatch, bodyBytes } = options
  const [core, { fetchRequestHandler }] = await importPeer(
    () => Promise.all([import('@trpc/server'), import('@trpc/server/adapters/fetch')]),
    { install: '@trpc/server@11', feature: 'trpc()' },
  )
  const router = createRouter(core, server, transformer)

  return async (exchange) => {
    const { incoming } = exchange
    if (decodePercent(incoming.path).split(',').length > maxBatch) {
      throw refuse('BAD_REQUEST', { detail: `A batch may hold ${maxBatch} calls at most.` })
    }
    const { method, origin, query, signal } = incoming
    // tRPC also accepts forms, but they need no CORS preflight and no route would get their fields.
    if (method === 'POST' && !isJsonType(incoming.header('content-type')))
      throw refuse('UNSUPPORTED_MEDIA_TYPE', { detail: 'Send the input of a procedure as JSON.' })
    const body = method === 'POST' ? ((await readWhole(exchange, bodyBytes)) as BodyInit) : null
    const headers = [...incoming.headers()]
    const response = await fetchRequestHandler({
      req: new Request(`${origin}${incoming.path}?${query}`, { method, headers, body, signal }),
      endpoint: path,
      // A link's `methodOverride` posts queries, whose input may be too long for a URL.
      allowMethodOverride: true,
      router,
      createContext: () => ({ exchange }),
    })
    return toOutgoing(response)
  }
}

async function toOutgoing(response: Response): Promise<Outgoing> {
  // Body framing is up to the host.
  const {
    'transfer-encoding': chunked,
    connection: _,
    ...headers
  } = Object.fromEntries(response.headers)
  const isStream = chunked || headers['content-type']?.startsWith('text/event-stream')
  const body = isStream || !response.body ? response.body : await response.text()
  return { status: response.status, headers, body }
}
