import {
  decodeProtectedHeader,
  errors,
  type JWSHeaderParameters,
  type JWTVerifyResult,
  jwtVerify,
} from 'jose'
import { invalidOption } from '../../common/error.js'
import { checkTexts } from '../check-options.js'
import type { Keys } from './keys.js'

export interface TokenRules {
  /** The `iss` that a token must have, or a list of accepted values. */
  readonly issuer?: string | readonly string[] | undefined
  /** The `aud` that a token must have. Without it, a token that names an audience is refused. */
  readonly audience?: string | readonly string[] | undefined
  /** The clients whose tokens are accepted, by `azp` or else `client_id`. */
  readonly authorizedParties?: readonly string[] | undefined
  /** How far another machine's clock may be off. Defaults to 5 seconds. */
  readonly clockToleranceMs?: number | undefined
}

export const RULES = ['issuer', 'audience', 'authorizedParties', 'clockToleranceMs']

/** Returns the header and claims of an access token, or `undefined` if it is invalid. */
export type Verify = (token: string) => Promise<JWTVerifyResult | undefined>

/** Where issuers say what a token is for. */
const PURPOSE_CLAIMS = ['typ', 'type', 'token_type', 'tokenType', 'token_use']
const OTHER_PURPOSE =
  /^(application\/)?(refresh|rt|offline|id|logout|reset|dpop|secevent)(\b|_|token)/i

export function verifier(
  owner: string,
  keys: Keys,
  rules: TokenRules & { readonly algorithms: readonly string[] },
): Verify {
  const { issuer, audience, authorizedParties, algorithms, clockToleranceMs = 5000 } = rules
  for (const name of ['issuer', 'audience', 'authorizedParties'] as const) {
    if (name in rules) checkTexts(owner, { [name]: rules[name] })
  }
  if (!(Number.isFinite(clockToleranceMs) && clockToleranceMs >= 0)) {
    throw invalidOption(
      `${owner} has "clockToleranceMs" set to ${clockToleranceMs}. Give 0 or more.`,
    )
  }
  const parties: unknown[] | undefined = authorizedParties && [authorizedParties].flat()
  const options = {
    issuer: issuer && [issuer].flat(),
    audience: audience && [audience].flat(),
    algorithms: [...algorithms],
    clockTolerance: clockToleranceMs / 1000,
    requiredClaims: ['exp'],
  }

  function isForUs({ payload, protectedHeader }: JWTVerifyResult): boolean {
    const purposes = [protectedHeader.typ, ...PURPOSE_CLAIMS.map((name) => payload[name])]
    return (
      !purposes.some((purpose) => typeof purpose === 'string' && OTHER_PURPOSE.test(purpose)) &&
      (audience !== undefined || payload.aud === undefined) &&
      (parties?.includes(payload.azp ?? payload.client_id) ?? true)
    )
  }

  return async (token) => {
    const header = headerOf(token)
    if (!header || !algorithms.includes(header.alg as string)) return undefined
    for (const key of await keys(header)) {
      const verified = await jwtVerify(token, key, options).catch(ignoreRejection)
      if (verified) return isForUs(verified) ? verified : undefined
    }
    return undefined
  }
}

function headerOf(token: string): JWSHeaderParameters | undefined {
  try {
    return decodeProtectedHeader(token)
  } catch {
    return undefined
  }
}

/** Any other error is about a key, and so is the server's fault. */
function ignoreRejection(error: unknown): undefined {
  if (error instanceof errors.JOSEError) return undefined
  throw error
}
