import type * as Sdk from '@modelcontextprotocol/server'
import { isSecure } from '../../auth/check-options.js'
import { refuseCrossSite } from '../../server/auth/csrf.js'
import { relay } from '../../server/entry/relay.js'
import type { Exchange } from '../../server/exchange.js'
import { refuse } from '../../server/failure.js'
import type { Server } from '../../server/server.js'
import type { Step } from '../../server/steps.js'
import type { Outgoing } from '../../server/transport.js'
import { toolServer } from './tool-server.js'
import type { Tools } from './tools.js'

/** The MCP endpoint of one server. */
export interface Endpoint {
  readonly sdk: Promise<typeof Sdk>
  readonly server: Server
  readonly tools: Tools
  readonly bodyBytes: number
  readonly admit: Step
}

/** Answers one request of streamable HTTP. No session outlives it. */
export async function answer(exchange: Exchange, endpoint: Endpoint): Promise<Outgoing> {
  const { server, tools, bodyBytes, admit } = endpoint
  const { incoming } = exchange
  const { method, origin, path, signal } = incoming
  if (method !== 'POST') {
    throw refuse('METHOD_NOT_ALLOWED', { detail: 'Use POST.', headers: { allow: 'POST' } })
  }
  // Even a tool that reads is called by POST, and MCP asks that every Origin be checked.
  if (exchange.crossSite || mayBeRebound(exchange)) throw refuseCrossSite()
  await admit(exchange)
  const body = (await incoming.read(bodyBytes)) as BodyInit

  const channel = relay(server, exchange)
  // A key on the connection would make every call a repeat of the first.
  channel.headers.delete('idempotency-key')
  const sdk = await endpoint.sdk
  const handler = sdk.createMcpHandler(
    () => toolServer(sdk, { info: server.contract.info, tools, channel }),
    // The tools never change, so nothing is subscribed to and every reply ends.
    { maxRequestBodySize: bodyBytes, maxSubscriptions: 0, keepAliveMs: 0 },
  )
  const headers = [...incoming.headers()]
  const response = await handler.fetch(
    new Request(origin + path, { method, headers, body, signal }),
  )
  const type = response.headers.get('content-type')
  return {
    status: response.status,
    headers: { 'cache-control': 'no-store', ...(type && { 'content-type': type }) },
    body: (await response.text()) || null,
  }
}

/**
 * A site that points its own name at this machine looks like the server's own origin. It has no
 * certificate here, so its pages come over plain HTTP.
 */
function mayBeRebound({ header, trusts }: Exchange): boolean {
  const origin = header('origin')
  return origin !== undefined && !isSecure(origin) && !trusts?.(origin)
}
