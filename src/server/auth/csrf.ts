import type { SecurityScheme } from '../../contract/auth.js'
import { type Failure, refuse } from '../failure.js'

/** The HTTP auth schemes whose credentials a browser caches and resends automatically. */
const BROWSER_SCHEMES = ['basic', 'digest', 'negotiate', 'ntlm']

/** Whether a browser sends this scheme's credential whichever page makes the request. */
export function isSentByBrowser(scheme: SecurityScheme): boolean {
  if (scheme.type === 'http') return BROWSER_SCHEMES.includes(scheme.scheme.toLowerCase())
  return scheme.type === 'mutualTLS' || (scheme.type === 'apiKey' && scheme.in === 'cookie')
}

export function refuseCrossSite(): Failure {
  return refuse('FORBIDDEN', {
    detail:
      "A page of another origin may not act with the browser's credentials. " +
      'The server can trust one with cors({ origin, credentials: true }).',
  })
}
