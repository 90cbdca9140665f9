import type { JWTPayload } from 'jose'
import type { AuthUser } from '../user.js'

/** A claim by its name, or by the path to one that is nested: `['realm_access', 'roles']`. */
export type ClaimPath = string | readonly string[]

export interface ClaimNames {
  /** Where the user's id is. Defaults to `sub`. */
  readonly idClaim?: ClaimPath
  /** Where the roles are. Defaults to `roles` and `role`. */
  readonly rolesClaim?: ClaimPath
  /** Where the permissions are. Defaults to `permissions`, `scope` and `scp`. */
  readonly permissionsClaim?: ClaimPath
}

export const CLAIM_NAMES = ['idClaim', 'rolesClaim', 'permissionsClaim']

const DEFAULT_ROLES = ['roles', 'role']
const DEFAULT_PERMISSIONS = ['permissions', 'scope', 'scp']

/** The claims that say whom a token is for, how long it lasts and what it allows. */
export const RESERVED_CLAIMS = [
  ...['iss', 'sub', 'aud', 'exp', 'nbf', 'iat', 'jti', 'sid', 'azp', 'client_id', 'org_id'],
  ...DEFAULT_ROLES,
  ...DEFAULT_PERMISSIONS,
]

/** Builds a user from verified claims. Returns `null` if they have no user id. */
export function userOf(claims: JWTPayload, names: ClaimNames = {}): AuthUser | null {
  const { idClaim = 'sub', rolesClaim, permissionsClaim } = names
  const read = (path: ClaimPath): unknown =>
    [path].flat().reduce<unknown>((within, name) => Object(within)[name], claims)
  const id = read(idClaim)
  if (!(typeof id === 'string' && id !== '') && !Number.isSafeInteger(id)) return null

  const roles = (rolesClaim ? [rolesClaim] : DEFAULT_ROLES).map(read)
  // Scopes are space-separated. Roles are not: "not admin" must never count as "admin".
  const permissions = (permissionsClaim ? [permissionsClaim] : DEFAULT_PERMISSIONS)
    .map(read)
    .map((value) => (typeof value === 'string' ? value.split(' ') : value))
  return {
    id: `${id}`,
    roles: namesIn(roles),
    permissions: namesIn(permissions),
    ...(typeof claims.org_id === 'string' && { organizationId: claims.org_id }),
    claims,
  }
}

/** Flattens values into a list of unique, non-empty strings. */
export function namesIn(values: readonly unknown[]): string[] {
  const isName = (value: unknown): value is string => typeof value === 'string' && value !== ''
  return [...new Set(values.flat().filter(isName))]
}
