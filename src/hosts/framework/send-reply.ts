import type { ServerResponse } from 'node:http'
import type { Logger } from '../../common/logger.js'
import type { Outgoing } from '../../server/transport.js'
import { discardRest, send } from '../node/listener.js'
import type { NodeIncoming } from '../node/node-incoming.js'
import { mergeHeader } from './merge-header.js'

/** Sends a reply on a response that framework middleware may have modified. */
export function sendReply(outgoing: Outgoing, incoming: NodeIncoming, logger: Logger): void {
  const res = incoming.host.res as ServerResponse
  // Middleware such as a timeout may have answered in the meantime.
  if (res.headersSent) {
    if (outgoing.body instanceof ReadableStream) outgoing.body.cancel().catch(() => {})
    return
  }
  mergeHeader('set-cookie', outgoing.headers, res)
  mergeHeader('vary', outgoing.headers, res)
  if (incoming.hasBody) discardRest(res.req, res)
  send(outgoing, res, logger)
}
