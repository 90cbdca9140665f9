import { type Account, normalEmail, type UserStore } from '../users/user-store.js'
import type { Lockout } from './lockout.js'
import { hashPassword, isOutdated, verifyPassword } from './password-hash.js'

/** Gives the account that an address and a password open. It does the same work if there is none. */
export type PasswordCheck<Profile = object> = (
  email: string,
  password: string,
) => Promise<Account<Profile> | undefined>

export function passwordCheck<Profile>(
  users: UserStore<Profile>,
  lockout: Lockout,
): PasswordCheck<Profile> {
  const check: PasswordCheck<Profile> = async (email, password) => {
    await lockout.admit(email)
    const account = await users.findByEmail(email)
    const isRight = await verifyPassword(password, account?.passwordHash)
    if (!isRight || !account?.passwordHash) return undefined
    await lockout.clear(email)
    if (!isOutdated(account.passwordHash)) return account

    const to = await hashPassword(password)
    await users.replacePassword(account.id, { from: account.passwordHash, to })
    // Another instance may have come first, with an upgrade of its own or with a new password.
    const now = await users.findById(account.id)
    const holds = now?.passwordHash === to || (await verifyPassword(password, now?.passwordHash))
    return holds ? now : undefined
  }

  // Equal checks that overlap are one try, or a burst of good Basic requests would lock itself out.
  const running = new Map<string, ReturnType<typeof check>>()
  return (given, password) => {
    const email = normalEmail(given)
    const key = JSON.stringify([email, password])
    const pending = running.get(key) ?? check(email, password).finally(() => running.delete(key))
    running.set(key, pending)
    return pending
  }
}
