import { checkOptionNames, invalidOption } from '../../common/error.js'
import type { Rights } from '../../contract/auth.js'
import type { BasicCredential } from '../../server/auth/credentials.js'
import { digest } from '../../stores/digest.js'
import { checkTexts } from '../check-options.js'
import type { TokenAuthenticator } from '../jwt/jwt.js'
import { sameDigest, secretBytes } from '../secrets.js'
import { type AuthUser, toAuthUser } from '../user.js'

// Credentials that come from the configuration, and so need no store.

/** A service's token, or the SHA-256 of it in hexadecimal. While rotating, give a list. */
export type ServiceToken = Rights &
  ({ readonly token: string | readonly string[] } | { readonly sha256: string | readonly string[] })

/** One of the users given to `basic`. */
export interface BasicUser extends Rights {
  readonly password: string
}

interface Known {
  readonly hash: string | Promise<string>
  readonly user: AuthUser
}

/** Accepts the tokens of other services, each by its name, which becomes `user.id`. */
export function serviceTokens(
  services: Readonly<Record<string, ServiceToken>>,
): TokenAuthenticator {
  const known = Object.entries(services).flatMap(([id, service]) => {
    const owner = `The service "${id}" of serviceTokens()`
    checkOptionNames(owner, service, ['token', 'sha256', 'roles', 'permissions'])
    const user = toAuthUser({ ...service, id })
    return hashesOf(owner, service).map((hash) => ({ hash, user }))
  })
  return (token) => match(known, token)
}

/** Accepts HTTP Basic for a few fixed users. For end users' passwords, use `createAccounts`. */
export function basic(
  users: Readonly<Record<string, BasicUser>>,
): (credential: BasicCredential) => Promise<AuthUser | null> {
  const known = Object.entries(users).map(([id, user]) => {
    const owner = `The user "${id}" of basic()`
    checkOptionNames(owner, user, ['password', 'roles', 'permissions'])
    checkTexts(owner, { password: user.password })
    if (id.includes(':')) throw invalidOption(`${owner} has ":" in its name. Rename it.`)
    const pair = pairOf({ username: id, password: user.password })
    if (/\p{Cc}/u.test(pair)) {
      throw invalidOption(`${owner} has a control character, such as a line break. Remove it.`)
    }
    return { hash: digest(pair), user: toAuthUser({ ...user, id }) }
  })
  return (credential) => match(known, pairOf(credential))
}

/** The challenge's `charset="UTF-8"` asks clients for this normal form (RFC 7617, 2.1). */
const pairOf = ({ username, password }: BasicCredential): string =>
  `${username}:${password}`.normalize('NFC')

function hashesOf(owner: string, service: ServiceToken): Known['hash'][] {
  if (!('sha256' in service)) return secretBytes(owner, service.token).map(digest)
  const hashes = [service.sha256].flat()
  if (hashes.every((hash) => /^[\da-f]{64}$/i.test(hash))) {
    return hashes.map((hash) => hash.toLowerCase())
  }
  throw invalidOption(`${owner} needs "sha256" as 64 hexadecimal digits, as sha256sum prints them.`)
}

/** Compares with every entry, so that timing does not reveal which one matched. */
async function match(known: readonly Known[], presented: string): Promise<AuthUser | null> {
  const hash = await digest(presented)
  let found: AuthUser | null = null
  for (const entry of known) if (sameDigest(await entry.hash, hash)) found = entry.user
  return found && toAuthUser(found)
}
