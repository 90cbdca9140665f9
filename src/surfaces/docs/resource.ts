import type { MaybePromise } from '../../common/maybe-promise.js'
import type { Outgoing, OutgoingHeaders } from '../../server/transport.js'

/** Handles a `GET` for one of the docs' URLs. Receives the path as it was requested. */
export type Resource = (requested: string) => MaybePromise<Outgoing>

export function reply(type: string, body: string, headers?: OutgoingHeaders): Outgoing {
  return {
    status: 200,
    headers: {
      'content-type': type.startsWith('text/') ? `${type}; charset=utf-8` : type,
      'cache-control': 'no-cache',
      'x-content-type-options': 'nosniff',
      ...headers,
    },
    body,
  }
}
