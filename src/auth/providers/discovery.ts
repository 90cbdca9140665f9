import {
  type AuthorizationServer,
  allowInsecureRequests,
  discoveryRequest,
  processDiscoveryResponse,
} from 'oauth4webapi'
import { unavailable } from '../../common/error.js'
import { secureUrl } from '../check-options.js'

const TIMEOUT_MS = 5000

/** Options for requests to a provider. `secureUrl` has already limited plain HTTP to loopback. */
export function requestOptions(url: URL): {
  signal: AbortSignal
  [allowInsecureRequests]: boolean
} {
  return {
    signal: AbortSignal.timeout(TIMEOUT_MS),
    [allowInsecureRequests]: url.protocol === 'http:',
  }
}

/**
 * Returns a function that fetches an issuer's OpenID configuration. It is fetched on first use, so
 * that a server can start while its provider is down. Failures are not cached.
 */
export function discovery(owner: string, issuer: string): () => Promise<AuthorizationServer> {
  const url = secureUrl(owner, issuer)
  let known: Promise<AuthorizationServer> | undefined
  return () => {
    known ??= discoveryRequest(url, requestOptions(url))
      .then((response) => processDiscoveryResponse(url, response))
      .catch((cause) => {
        known = undefined
        throw unavailable(`The OpenID configuration of ${issuer} could not be read.`, { cause })
      })
    return known
  }
}
