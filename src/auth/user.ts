import { invalidOption } from '../common/error.js'
import type { MaybePromise } from '../common/maybe-promise.js'
import type { Authenticator, AuthInfo } from '../server/auth/authenticate.js'
import type { Principal } from '../server/principal.js'

/** The principal that every built-in authenticator returns. */
export interface AuthUser extends Principal {
  readonly id: string
  readonly roles: readonly string[]
  readonly permissions: readonly string[]
  /** The organisation that the caller acts for, if the provider has organisations. */
  readonly organizationId?: string | undefined
  /** What else the credential says, such as the payload of a token. */
  readonly claims: Readonly<Record<string, unknown>>
}

/** The owner of a session, token or key. Rights within an organisation keep its id with them. */
export interface Actor extends Principal {
  readonly organizationId?: string | null | undefined
}

/** Copies only the principal's fields, so the rest of a database row is never stored or signed. */
export function toAuthUser(principal: Actor, claims: AuthUser['claims'] = {}): AuthUser {
  const { id, roles = [], permissions = [], organizationId } = Object(principal) as Actor
  const hasId = typeof id === 'number' || (typeof id === 'string' && id !== '')
  if (hasId && Array.isArray(roles) && Array.isArray(permissions)) {
    const within = typeof organizationId === 'string' && { organizationId }
    return { id: `${id}`, roles: [...roles], permissions: [...permissions], ...within, claims }
  }
  throw invalidOption('A user needs an id, and any roles or permissions as lists: { id, roles }.')
}

/**
 * Maps an authenticator's principal to the application's own user. Return `null` to reject the
 * caller, as for a deleted account.
 */
export function withUser<Credential, Found, User extends Principal, Ctx = unknown>(
  authenticate: Authenticator<Credential, unknown, Found>,
  extend: (found: Found, info: AuthInfo<Ctx>) => MaybePromise<User | null | undefined>,
): Authenticator<Credential, Ctx, User> {
  return async (credential, info) => {
    const found = await authenticate(credential, info)
    return found ? extend(found, info) : null
  }
}
