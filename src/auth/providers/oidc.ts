import { checkOptionNames } from '../../common/error.js'
import { checkTexts } from '../check-options.js'
import { CLAIM_NAMES, type ClaimNames } from '../jwt/claims.js'
import { authenticatorOver, pinned, type TokenAuthenticator } from '../jwt/jwt.js'
import { type JwtAlgorithm, type Keys, keySet } from '../jwt/keys.js'
import { RULES, type TokenRules, verifier } from '../jwt/verify.js'
import { discovery } from './discovery.js'

/** Options of `oidc`. */
export interface OidcOptions extends TokenRules, ClaimNames {
  /** Exactly as it stands in tokens, with or without a last slash. */
  readonly issuer: string
  /** The name of this API at the provider. Never a client's id, which ID tokens have. */
  readonly audience: string | readonly string[]
  readonly algorithms?: readonly JwtAlgorithm[]
}

const OWNER = 'oidc()'

/** Accepts the JWT access tokens of an OpenID provider, whose keys it finds and follows. */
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
  const algorithms = pinned(OWNER, options.algorithms, false)
  return authenticatorOver(verifier(OWNER, keys, { ...options, algorithms }), options)
}
