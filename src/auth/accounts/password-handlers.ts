import type { CallBasics, Handlers } from '../../server/handler-types.js'
import { digest } from '../../stores/digest.js'
import { checkAmounts } from '../check-options.js'
import { randomToken } from '../secrets.js'
import { accountOf, NO_STORE } from './login-handlers.js'
import type { AllRoutes, Services } from './options.js'
import { hashPassword } from './password-hash.js'
import { type Account, normalEmail } from './user-store.js'

type Names = 'changePassword' | 'requestReset' | 'resetPassword'

interface Reset {
  readonly accountId: string
  /** Changes with the address and the password, and so ends every link that is out. */
  readonly stamp: string
}

/** An address gets one mail in this time at most. */
const MAIL_INTERVAL_MS = 60_000

const stampOf = ({ email, passwordHash }: Account) => digest(`${email} ${passwordHash}`)
const resetAt = async (token: string) => `accounts:reset:${await digest(token)}`

export function passwordHandlers(services: Services): Handlers<Pick<AllRoutes, Names>> {
  const { options, grants, lockout, checkPassword, judgePassword } = services
  const { users, store, sendReset, onPasswordChange, resetMs = 1_800_000 } = options
  checkAmounts('createAccounts()', { resetMs })

  /** Gives the changed account, unless its password was changed by someone else first. */
  async function setPassword(
    call: Pick<CallBasics, 'after'>,
    { passwordHash: from, ...account }: Account,
    password: string,
  ): Promise<Account | undefined> {
    const to = await hashPassword(password)
    // Before, so that an outage cannot leave old logins on a new password, and after, for any
    // that began in between.
    await grants.endAll(account.id)
    if (!(await users.replacePassword(account.id, { from, to }))) return undefined
    await grants.endAll(account.id)
    call.after(() => onPasswordChange?.(account))
    return { ...account, passwordHash: to }
  }

  async function mailLink(email: string): Promise<void> {
    const found = await users.findByEmail(email)
    if (!found) return
    const token = randomToken()
    const reset: Reset = { accountId: found.id, stamp: await stampOf(found) }
    await store.set(await resetAt(token), reset, { ttlMs: resetMs })
    const { passwordHash: _, ...account } = found
    await sendReset?.({ account, token, expiresAt: new Date(Date.now() + resetMs) })
  }

  return {
    async changePassword(call) {
      const { currentPassword, newPassword } = call.body
      const { email } = await accountOf(users, call.user)
      const grant = await grants.prepare(call, await grants.choicesOf(call))
      const account = await checkPassword(email, currentPassword)
      if (account) await judgePassword(newPassword, email)
      const changed = account && (await setPassword(call, account, newPassword))
      if (!changed) throw call.fail('WRONG_PASSWORD')
      return { status: 200, body: await grant(changed), headers: NO_STORE }
    },

    async requestReset({ body, after }) {
      const email = normalEmail(body.email)
      const key = `accounts:mailed:${await digest(email)}`
      // The account is looked for after the reply, whose timing therefore says nothing about it.
      if (await store.add(key, true, { ttlMs: MAIL_INTERVAL_MS })) after(() => mailLink(email))
      return { status: 202 }
    },

    async resetPassword(call) {
      const invalid = () =>
        call.fail('INVALID_RESET_TOKEN', undefined, {
          detail: 'The link has expired or has been used. Ask for a new one.',
        })
      const key = await resetAt(call.body.token)
      const reset = await store.get<Reset>(key)
      const account = reset && (await users.findById(reset.accountId))
      if (!account || reset.stamp !== (await stampOf(account))) throw invalid()
      // A password that is too weak does not use the link up.
      await judgePassword(call.body.password, account.email)
      if (!(await store.take(key))) throw invalid()
      if (!(await setPassword(call, account, call.body.password))) throw invalid()
      await users.verifyEmail(account.id)
      await lockout.clear(account.email)
      return { status: 204 }
    },
  }
}
