import { SignJWT } from 'jose'
import { checkOptionNames, TenonError } from '../../common/error.js'
import type { MaybePromise } from '../../common/maybe-promise.js'
import { digest } from '../../stores/digest.js'
import type { Store } from '../../stores/store.js'
import { checkPositive, checkStore, checkTexts } from '../check-options.js'
import { RESERVED_CLAIMS } from '../jwt/claims.js'
import { jwt, type TokenAuthenticator } from '../jwt/jwt.js'
import { createLogins, type Login } from '../logins.js'
import { randomToken, type Secrets, secretBytes } from '../secrets.js'
import { type Actor, type AuthUser, toAuthUser } from '../user.js'

/** Options of `createTokens`. */
export interface TokensOptions {
  readonly store: Store
  readonly secret: Secrets
  readonly issuer: string
  readonly audience: string
  /** The lifetime of an access token. Defaults to 15 minutes. */
  readonly accessMs?: number
  /** The lifetime of a refresh token. Defaults to 30 days. */
  readonly refreshMs?: number
  /** How long a login can be extended by refreshing. Defaults to 90 days. */
  readonly maxMs?: number
}

/** The result of a login or a refresh. */
export interface TokenPair {
  readonly accessToken: string
  /** Good for one use. */
  readonly refreshToken: string
  /** The access token's lifetime in seconds. */
  readonly expiresIn: number
}

/** Issues, checks, refreshes and revokes pairs of tokens. */
export interface Tokens {
  /** Accepts an access token whose login has not been revoked. */
  readonly authenticate: TokenAuthenticator
  /** Begins a login. `claims` go into each of its access tokens, which anyone can read. */
  issue(user: Actor, claims?: AuthUser['claims']): Promise<TokenPair>
  /**
   * Exchanges a refresh token for a new pair, or returns `null`. Reusing a token revokes its login.
   * `reload` returns the user's current roles and permissions, or `null` to reject.
   */
  refresh(
    refreshToken: string,
    reload?: (userId: string) => MaybePromise<Actor | null | undefined>,
  ): Promise<TokenPair | null>
  /** Ends the login that an access token, even an expired one, or a refresh token belongs to. */
  revoke(token: string): Promise<void>
  /** Ends every login of a user. */
  revokeAll(userId: string | number): Promise<void>
}

/** All the tokens from one login. Only the refresh token of the current `turn` is valid. */
interface Family extends Login {
  readonly id: string
  readonly user: AuthUser
  readonly turn: number
  readonly endsAt: number
}

/** Kept after the token is used, to detect reuse. */
type RefreshRecord = Pick<Family, 'id' | 'turn'>

const OWNER = 'createTokens()'
const OPTIONS = ['store', 'secret', 'issuer', 'audience', 'accessMs', 'refreshMs', 'maxMs']
const DAY_MS = 86_400_000

/** Issues access tokens, which are JWTs, and refresh tokens, which are opaque and rotate. */
export function createTokens(options: TokensOptions): Tokens {
  checkOptionNames(OWNER, options, OPTIONS)
  const { store, secret, issuer, audience } = options
  const { accessMs = 900_000, refreshMs = 30 * DAY_MS, maxMs = 90 * DAY_MS } = options
  const [signingKey] = secretBytes(OWNER, secret)
  checkStore(OWNER, store)
  checkTexts(OWNER, { issuer, audience })
  checkPositive(OWNER, { accessMs, refreshMs, maxMs })

  const verify = jwt({ secret, issuer, audience, clockToleranceMs: 0 })
  // An expired access token still identifies a login that its refresh token keeps alive.
  const verifyAtAnyAge = jwt({ secret, issuer, audience, clockToleranceMs: maxMs })
  const namespace = `tokens:${JSON.stringify([issuer, audience])}`
  const logins = createLogins(store, namespace, maxMs)
  const familyKey = (id: unknown): string => `${namespace}:family:${id}`
  const refreshKey = async (token: string) => `${namespace}:refresh:${await digest(`${token}`)}`
  const expiryOf = ({ endsAt }: Family) => ({
    ttlMs: Math.max(1, Math.min(Math.max(refreshMs, accessMs), endsAt - Date.now())),
  })

  async function liveFamily(id: unknown): Promise<Family | undefined> {
    const family = await store.get<Family>(familyKey(id))
    return family && (await logins.isCurrent(family)) ? family : undefined
  }

  async function pairFor({ id, turn, user, endsAt }: Family): Promise<TokenPair> {
    const refreshToken = randomToken()
    await store.set(await refreshKey(refreshToken), { id, turn }, { ttlMs: refreshMs })
    const now = Math.floor(Date.now() / 1000)
    const expiresIn = Math.ceil(Math.min(accessMs, endsAt - Date.now()) / 1000)
    const { roles, permissions, organizationId: org_id } = user
    const accessToken = await new SignJWT({ ...user.claims, roles, permissions, org_id, sid: id })
      .setProtectedHeader({ alg: 'HS256', typ: 'at+jwt' })
      .setIssuer(issuer)
      .setAudience(audience)
      .setSubject(user.id)
      .setJti(crypto.randomUUID())
      .setIssuedAt(now)
      .setExpirationTime(now + expiresIn)
      .sign(signingKey as Uint8Array)
    return { accessToken, refreshToken, expiresIn }
  }

  return {
    async authenticate(token) {
      const user = await verify(token)
      return user && (await liveFamily(user.claims.sid))?.userId === user.id ? user : null
    },
    async issue(principal, claims = {}) {
      const user = toAuthUser(principal, unreserved(claims))
      const endsAt = Date.now() + maxMs
      const family = { ...(await logins.begin(user.id)), id: randomToken(), user, turn: 0, endsAt }
      await store.set(familyKey(family.id), family, expiryOf(family))
      return pairFor(family)
    },
    async refresh(refreshToken, reload) {
      const record = await store.get<RefreshRecord>(await refreshKey(refreshToken))
      const family = record && (await liveFamily(record.id))
      if (!family) return null
      const current = reload ? await reload(family.userId) : family.user
      const { id, organizationId, claims } = family.user
      const user = current && toAuthUser({ organizationId, ...current, id }, claims)
      const next = user ? { ...family, user, turn: record.turn + 1 } : undefined
      // Everything that can fail happens before the token is consumed, so a 503 is safe to retry.
      const pair = next ? await pairFor(next) : null
      const advance = (now: Family | undefined) => (now?.turn === record.turn ? next : undefined)
      return (await store.update(familyKey(family.id), advance, expiryOf(family))) ? pair : null
    },
    async revoke(token) {
      const id =
        (await verifyAtAnyAge(token))?.claims.sid ??
        (await store.get<RefreshRecord>(await refreshKey(token)))?.id
      if (id) await store.delete(familyKey(id))
    },
    revokeAll: logins.endAll,
  }
}

function unreserved(claims: AuthUser['claims']): AuthUser['claims'] {
  const reserved = Object.keys(claims).find((name) => RESERVED_CLAIMS.includes(name))
  if (!reserved) return claims
  const message = `The claim "${reserved}" is reserved. Rename it; roles, permissions and organizationId go on the user.`
  throw new TenonError('RESERVED_CLAIM', message)
}
