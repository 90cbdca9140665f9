import { checkOptionNames } from '../../common/error.js'
import { checkTexts, secureUrl } from '../check-options.js'
import type { ClaimPath } from '../jwt/claims.js'
import { type TokenAuthenticator, toAuthenticator } from '../jwt/jwt.js'
import { keySet } from '../jwt/keys.js'
import { RULES, type TokenRules, verifier } from '../jwt/verify.js'

/** Options of `auth0`. */
export interface Auth0Options extends Omit<TokenRules, 'issuer'> {
  /** The tenant's domain, such as `shop.eu.auth0.com`, or its custom domain. */
  readonly domain: string
  /** The identifier of the API in Auth0. */
  readonly audience: string | readonly string[]
  /** The claim in which an Action puts roles, such as `https://shop.example/roles`. */
  readonly rolesClaim?: ClaimPath
  /** The ids of the organisations whose members are accepted. Defaults to any caller. */
  readonly organizations?: readonly string[]
}

const OWNER = 'auth0()'

/** Accepts Auth0's access tokens. Permissions are those of `permissions` and of `scope`. */
export function auth0(options: Auth0Options): TokenAuthenticator {
  const rules = RULES.filter((name) => name !== 'issuer')
  checkOptionNames(OWNER, options, ['domain', 'rolesClaim', 'organizations', ...rules])
  const { domain, audience, organizations } = options
  checkTexts(OWNER, { domain, audience, ...('organizations' in options && { organizations }) })
  const issuer = `${secureUrl(OWNER, domain.includes('://') ? domain : `https://${domain}`).origin}/`
  const keys = keySet(OWNER, `${issuer}.well-known/jwks.json`)
  const verify = verifier(OWNER, keys, { ...options, issuer, algorithms: ['RS256', 'PS256'] })
  const authenticate = toAuthenticator(verify, options)
  const admitted: unknown[] | undefined = organizations && [organizations].flat()

  return async (token) => {
    const user = await authenticate(token)
    return !admitted || admitted.includes(user?.organizationId) ? user : null
  }
}
