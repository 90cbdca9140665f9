import { checkOptionNames } from '../../common/error.js'
import type { AnyContract } from '../../contract/contract.js'
import { toResponse, WebIncoming } from '../../server/entry/web-incoming.js'
import type { HostDetails, Server } from '../../server/server.js'
import { type BunSocketHandler, bunSockets } from './bun.js'
import { upgraderFor } from './upgraders.js'

/** What Bun, Deno and Workers take as a module's default export. */
export interface WebApp {
  /** `host` is the runtime's second argument: Bun's server, Deno's info, or a Worker's `env`. */
  fetch(
    request: Request,
    host?: unknown,
    context?: Pick<HostDetails, 'waitUntil'>,
  ): Promise<Response>
  /** For Bun. The others ignore it. */
  readonly websocket: BunSocketHandler
}

class Handshake extends WebIncoming {
  readonly upgradable = true
}

/** Like `server.fetch`, but it also serves the contract's sockets on Bun, Deno and Workers. */
export function withSockets(
  server: Server<AnyContract>,
  options: Pick<HostDetails, 'basePath'> = {},
): WebApp {
  checkOptionNames('withSockets()', options, ['basePath'])
  return {
    websocket: bunSockets,
    async fetch(request, host, context) {
      const { method, url, headers } = request
      const upgrader = upgraderFor(host)
      const details = { ...options, host, address: upgrader?.addressOf(request) }
      if (!upgrader || method !== 'GET' || headers.get('upgrade')?.toLowerCase() !== 'websocket') {
        return server.respond(request, { ...details, waitUntil: context?.waitUntil?.bind(context) })
      }
      // Uses a copy, because the handshake closes the runtime's request and aborts its signal.
      const outgoing = await server.handle(new Handshake(new Request(url, { headers }), details))
      return outgoing.upgrade ? upgrader.accept(request, outgoing.upgrade) : toResponse(outgoing)
    },
  }
}
