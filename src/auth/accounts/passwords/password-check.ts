import type { BasicCredential } from '../../../server/auth/credentials.js'
import { type Account, normalizeEmail, type UserStore } from '../users/user-store.js'
import type { Lockout } from './lockout.js'
import { hashPassword, isOutdated, verifyPassword } from './password-hash.js'

/** Returns the account for an email and password. Takes as long if the account does not exist. */
export type PasswordCheck<Profile = object> = (
  email: string,
  password: string,
) => Promise<Account<Profile> | undefined>

/** Checks a password that has been accepted before. It is no guess, so the lockout has no part. */
export async function recheckPassword<Profile>(
  users: UserStore<Profile>,
  { username, password }: BasicCredential,
): Promise<Account<Profile> | undefined> {
  const account = await users.findByEmail(normalizeEmail(username))
  const hash = account?.passwordHash
  return hash && (await verifyPassword(password, hash)) ? account : undefined
}

export function passwordCheck<Profile>(
  users: UserStore<Profile>,
  lockout: Lockout,
): PasswordCheck<Profile> {
  const check: PasswordCheck<Profile> = async (email, password) => {
    await lockout.countAttempt(email)
    const account = await users.findByEmail(email)
    const isRight = await verifyPassword(password, account?.passwordHash)
    if (!isRight || !account?.passwordHash) return undefined
    await lockout.clear(email)
    if (!isOutdated(account.passwordHash)) return account

    const to = await hashPassword(password)
    await users.replacePassword(account.id, { from: account.passwordHash, to })
    // Another instance may have rehashed or changed the password first.
    const now = await users.findById(account.id)
    const holds = now?.passwordHash === to || (await verifyPassword(password, now?.passwordHash))
    return holds ? now : undefined
  }

  // Identical concurrent checks count once, or a burst of valid Basic requests would be locked out.
  const running = new Map<string, ReturnType<typeof check>>()
  return (given, password) => {
    const email = normalizeEmail(given)
    const key = JSON.stringify([email, password])
    const pending = running.get(key) ?? check(email, password).finally(() => running.delete(key))
    running.set(key, pending)
    return pending
  }
}
