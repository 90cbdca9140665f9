import { checkOptionNames } from '../../common/error.js'
import { checkTexts } from '../check-options.js'
import { CLAIM_NAMES, type ClaimNames } from '../jwt/claims.js'
import { allowedAlgorithms, type TokenAuthenticator, toAuthenticator } from '../jwt/jwt.js'
import { type JwtAlgorithm, type Keys, keySet } from '../jwt/keys.js'
import { RULES, type TokenRules, verifier } from '../jwt/verify.js'
import { discovery } from './discovery.js'

/** Options of `oidc`. */
export interface OidcOptions extends TokenRules, ClaimNames {
  /** Exactly as it appears in tokens, including any trailing slash. */
  readonly issuer: string
  /** This API's identifier at the provider. Never a client id, which is what ID tokens have. */
  readonly audience: string | readonly string[]
  readonly algorithms?: readonly JwtAlgorithm[]
}

const OWNER = 'oidc()'

/** Accepts an OpenID provider's JWT access tokens, discovering its keys and following rotation. */
export function oidc(options: OidcOptions): TokenAuthenticator {
  checkOptionNames(OWNER, options, ['algorithms', ...RULES, ...CLAIM_NAMES])
  const { issuer, audience } = options
  checkTexts(OWNER, { issuer, audience })
  const discover = discovery(OWNER, issuer)
  let found: Keys | undefined
  const keys: Keys = async (header) => {
    const { jwks_uri = '' } = await discover()
    found ??= keySet(`The jwks_uri of ${issuer}`, jwks_uri)
    return found(header)
  }
  const algorithms = allowedAlgorithms(OWNER, options.algorithms, false)
  return toAuthenticator(verifier(OWNER, keys, { ...options, algorithms }), options)
}
