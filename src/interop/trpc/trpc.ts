import { checkOptionNames, TenonError } from '../../common/error.js'
import { importPeer } from '../../common/optional-peer.js'
import { DEFAULT_LIMITS } from '../../contract/limits.js'
import { isRelayed } from '../../server/entry/relay.js'
import type { Exchange } from '../../server/exchange.js'
import { refuse } from '../../server/failure.js'
import type { ServerPlugin } from '../../server/pipeline/plugin.js'
import type { Server } from '../../server/server.js'
import type { Outgoing } from '../../server/transport.js'
import { isJsonType } from '../../wire/media-type.js'
import { decodePercent } from '../../wire/untrusted-text.js'
import { createRouter, type Transformer } from './router.js'

/** Options of `trpc`. */
export interface TrpcOptions {
  /** Where tRPC answers, whatever the contract's prefix. Defaults to `/trpc`. */
  readonly path?: string
  /** The one that the client's link has, such as superjson. */
  readonly transformer?: Transformer
  /** The most calls in one batch. Defaults to 100. */
  readonly maxBatch?: number
  /** The largest request, all its calls together. Defaults to 4 MiB. */
  readonly bodyBytes?: number
}

type Responder = (exchange: Exchange) => Promise<Outgoing>

/** Lets a server answer tRPC clients. Each call runs through the pipeline as a request of its own. */
export function trpc(options: TrpcOptions = {}): ServerPlugin {
  checkOptionNames('trpc()', options, ['path', 'transformer', 'maxBatch', 'bodyBytes'])
  const {
    path = '/trpc',
    transformer,
    maxBatch = 100,
    bodyBytes = DEFAULT_LIMITS.bodyBytes,
  } = options
  if (!/^(\/[\w.~-]+)+$/.test(path)) {
    throw invalidOption(`has the path "${path}". Give a plain one, such as /api/trpc.`)
  }
  if (![maxBatch, bodyBytes].every((limit) => limit >= 1)) {
    throw invalidOption('needs a "maxBatch" and a "bodyBytes" of 1 or more.')
  }

  let responder: Promise<Responder> | undefined
  return {
    name: 'trpc',
    setup(server) {
      if (responder) throw invalidOption('is in use. Call trpc() once for each server.')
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

const invalidOption = (reason: string): TenonError =>
  new TenonError('INVALID_OPTION', `trpc() ${reason}`)

async function load(
  server: Server,
  options: TrpcOptions & {
    readonly path: string
    readonly maxBatch: number
    readonly bodyBytes: number
  },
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
    // tRPC also takes a form, which any page can post without asking, and whose fields no route would get.
    if (method === 'POST' && !isJsonType(incoming.header('content-type')))
      throw refuse('UNSUPPORTED_MEDIA_TYPE', { detail: 'Send the input of a procedure as JSON.' })
    const body = method === 'POST' ? ((await incoming.read(bodyBytes)) as BodyInit) : null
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
  // How a body is framed is for the host to say.
  const {
    'transfer-encoding': chunked,
    connection: _,
    ...headers
  } = Object.fromEntries(response.headers)
  const isStream = chunked || headers['content-type']?.startsWith('text/event-stream')
  const body = isStream || !response.body ? response.body : await response.text()
  return { status: response.status, headers, body }
}
