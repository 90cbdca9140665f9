import type { Incoming } from './transport.js'

// CSRF protection. Browsers report each request's origin in headers that no page can set, so no
// CSRF token is needed.

const SAFE_METHODS = ['GET', 'HEAD', 'OPTIONS', 'QUERY']

/** Whether the pages of another origin may act with the user's cookies. */
export type TrustsOrigin = (origin: string) => boolean

/** Whether a request can change state and comes from an untrusted origin. */
export function isCrossSite(incoming: Incoming, trusts: TrustsOrigin | undefined): boolean {
  // A WebSocket opens with a GET, and CORS does not cover it.
  const opensSocket = incoming.header('upgrade')?.toLowerCase().includes('websocket')
  if (SAFE_METHODS.includes(incoming.method) && !opensSocket) return false
  const site = incoming.header('sec-fetch-site')
  if (site === 'same-origin' || site === 'none') return false

  const source = incoming.header('origin') ?? incoming.header('referer')
  // Only non-browser clients send none of these, and they hold no other user's cookies.
  if (source === undefined) return site !== undefined
  if (!URL.canParse(source)) return true
  const { protocol, host } = new URL(source)
  if (trusts?.(`${protocol}//${host}`)) return false
  // Over plain HTTP there is no Sec-Fetch-Site. Schemes are not compared: a proxy may end TLS.
  return site !== undefined || host !== new URL(incoming.origin).host
}
