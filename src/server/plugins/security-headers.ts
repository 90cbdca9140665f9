import { andThen } from '../../common/maybe-promise.js'
import type { ServerPlugin } from '../pipeline/plugin.js'
import { toOutgoingHeaders } from '../response/reply-headers.js'

/** Defaults for an API, whose responses should never be executed, framed or MIME-sniffed. */
const DEFAULTS = {
  'content-security-policy': "default-src 'none'; frame-ancestors 'none'",
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'no-referrer',
  'strict-transport-security': 'max-age=31536000',
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'DENY',
}

/**
 * Adds protective headers to every response that does not set them itself. `overrides` replaces a
 * header's value, adds another header, or with `false` leaves one out.
 */
export function securityHeaders(
  overrides: Readonly<Record<string, string | false>> = {},
): ServerPlugin {
  const chosen: Record<string, string | undefined> = { ...DEFAULTS }
  for (const [name, value] of Object.entries(overrides))
    chosen[name.toLowerCase()] = value || undefined
  const lines = Object.entries(
    toOutgoingHeaders(chosen, { route: undefined, what: 'securityHeaders()' }),
  )
  return {
    name: 'security-headers',
    onRequest: (_exchange, next) =>
      andThen(next(), (outgoing) => {
        for (const [name, value] of lines) outgoing.headers[name] ??= value
        return outgoing
      }),
  }
}
