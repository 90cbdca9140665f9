import {
  type AuthorizationServer,
  allowInsecureRequests,
  discoveryRequest,
  processDiscoveryResponse,
} from 'oauth4webapi'
import { unavailable } from '../../common/error.js'
import { secureUrl } from '../check-options.js'

const TIMEOUT_MS = 5000

/** How a provider is asked. `secureUrl` has seen to it that plain HTTP stays on this machine. */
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
 * Makes the function that reads an issuer's OpenID configuration. It is read on first use, so that
 * a server starts while its provider is down, and a failure is not remembered.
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
