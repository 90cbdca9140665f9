import type { JSONWebKeySet } from 'jose'
import { checkOptionNames, invalidOption } from '../../common/error.js'
import { checkTexts } from '../check-options.js'
import type { Secrets } from '../secrets.js'
import type { AuthUser } from '../user.js'
import { CLAIM_NAMES, type ClaimNames, userOf } from './claims.js'
import {
  type JwtAlgorithm,
  type Keys,
  keySet,
  PUBLIC_KEY_ALGORITHMS,
  pemKeys,
  SECRET_ALGORITHMS,
  secretKeys,
} from './keys.js'
import { RULES, type TokenRules, type Verify, verifier } from './verify.js'

/**
 * Give one of `secret`, `publicKey` and `jwks`. The last two need `issuer`, and `audience` or
 * `authorizedParties`.
 */
export interface JwtOptions extends TokenRules, ClaimNames {
  /** Shared with the issuer. It may be undefined so that `process.env` fits, but then this throws. */
  readonly secret?: Secrets | undefined
  /** The issuer's public key, as PEM text. */
  readonly publicKey?: string | undefined
  /** The issuer's JWK Set, or its URL. */
  readonly jwks?: string | URL | JSONWebKeySet | undefined
  /** Defaults to HS256 for a secret, and otherwise to whichever fits the key. */
  readonly algorithms?: readonly JwtAlgorithm[]
}

/** An authenticator that needs nothing but the token, so it can also be called directly. */
export type TokenAuthenticator = (token: string) => Promise<AuthUser | null>

const OWNER = 'jwt()'
const SOURCES = ['secret', 'publicKey', 'jwks'] as const

/** Accepts the JSON Web Tokens of one issuer. A token must have an expiry and a subject. */
export function jwt(options: JwtOptions): TokenAuthenticator {
  checkOptionNames(OWNER, options, [...SOURCES, 'algorithms', ...RULES, ...CLAIM_NAMES])
  const given = SOURCES.filter((name) => options[name] !== undefined)
  if (given.length > 1) throw invalidOption(`${OWNER} has both ${given.join(' and ')}. Give one.`)
  const [source = SOURCES.find((name) => name in options) ?? 'secret'] = given
  const algorithms = allowedAlgorithms(OWNER, options.algorithms, source === 'secret')
  const keys = keysOf(source, options, algorithms)
  // A provider signs for all of its customers' APIs with the same keys.
  const { issuer, audience, authorizedParties } = options
  if (source !== 'secret') checkTexts(OWNER, { issuer, ...(!authorizedParties && { audience }) })
  return toAuthenticator(verifier(OWNER, keys, { ...options, algorithms }), options)
}

export function toAuthenticator(verify: Verify, names: ClaimNames): TokenAuthenticator {
  return async (token) => {
    const verified = await verify(token)
    return verified ? userOf(verified.payload, names) : null
  }
}

/** The allowed algorithms. All are of one family, so a public key is never used as a secret. */
export function allowedAlgorithms(
  owner: string,
  given: readonly JwtAlgorithm[] | undefined,
  isSecret: boolean,
): readonly JwtAlgorithm[] {
  const family: readonly JwtAlgorithm[] = isSecret ? SECRET_ALGORITHMS : PUBLIC_KEY_ALGORITHMS
  if (given === undefined) return isSecret ? ['HS256'] : family
  const isInFamily = (one: JwtAlgorithm) => family.includes(one)
  if (Array.isArray(given) && given.length > 0 && given.every(isInFamily)) return given
  throw invalidOption(
    `${owner} cannot use the algorithms ${JSON.stringify(given)} with a ` +
      `${isSecret ? 'secret' : 'public key'}. List some of: ${family.join(', ')}.`,
  )
}

function keysOf(
  source: (typeof SOURCES)[number],
  { secret = [], publicKey = '', jwks = '' }: JwtOptions,
  algorithms: readonly string[],
): Keys {
  if (source === 'secret') return secretKeys(OWNER, secret, algorithms)
  return source === 'jwks' ? keySet(OWNER, jwks) : pemKeys(OWNER, publicKey, algorithms)
}
