import type { SecurityScheme } from '../contract/auth.js'
import { type Failure, refuse } from './failure.js'
import type { Incoming } from './transport.js'

// Protection from cross-site request forgery. A browser says where each request comes from, in
// headers that no page can set, so there is no token for a client to fetch, keep and send.

/** Whether the pages of another origin may act with the user's cookies. */
export type TrustsOrigin = (origin: string) => boolean

const SAFE_METHODS = ['GET', 'HEAD', 'OPTIONS', 'QUERY']

/** The HTTP schemes that a browser remembers and answers by itself. */
const BROWSER_SCHEMES = ['basic', 'digest', 'negotiate', 'ntlm']

/** Whether a browser sends this scheme's credential whichever page makes the request. */
export function isAmbient(scheme: SecurityScheme): boolean {
  if (scheme.type === 'http') return BROWSER_SCHEMES.includes(scheme.scheme.toLowerCase())
  return scheme.type === 'mutualTLS' || (scheme.type === 'apiKey' && scheme.in === 'cookie')
}

/** Whether a request can change something, and comes from a page that is not trusted to. */
export function isCrossSite(incoming: Incoming, trusts: TrustsOrigin | undefined): boolean {
  // A WebSocket opens with a GET, and CORS does not cover it.
  const opensSocket = incoming.header('upgrade')?.toLowerCase().includes('websocket')
  if (SAFE_METHODS.includes(incoming.method) && !opensSocket) return false
  const site = incoming.header('sec-fetch-site')
  if (site === 'same-origin' || site === 'none') return false

  const source = incoming.header('origin') ?? incoming.header('referer')
  // Only a program sends none of these, and it has no cookies but its own.
  if (source === undefined) return site !== undefined
  if (!URL.canParse(source)) return true
  const { protocol, host } = new URL(source)
  if (trusts?.(`${protocol}//${host}`)) return false
  // Over plain HTTP there is no Sec-Fetch-Site. Schemes are not compared: a proxy may end TLS.
  return site !== undefined || host !== new URL(incoming.origin).host
}

export function refuseCrossSite(): Failure {
  return refuse('FORBIDDEN', {
    detail:
      "A page of another origin may not act with the browser's credentials. " +
      'The server can trust one with cors({ origin, credentials: true }).',
  })
}
