import type { CallBasics, Handlers } from '../../../server/handlers/handler-types.js'
import { digest } from '../../../stores/digest.js'
import { hashPassword } from '../passwords/password-hash.js'
import { type Account, normalEmail } from '../users/user-store.js'
import { accountOf, NO_STORE } from './login-handlers.js'
import { DEAD_LINK, mailedTokens } from './mailed-tokens.js'
import type { AllRoutes, Services } from './options.js'

type Names = 'changePassword' | 'requestReset' | 'resetPassword'

interface Reset {
  readonly accountId: string
  /** Changes with the address and the password, and so ends every link that is out. */
  readonly stamp: string
}

const stampOf = ({ email, passwordHash }: Account) => digest(`${email} ${passwordHash}`)

export function passwordHandlers(services: Services): Handlers<Pick<AllRoutes, Names>> {
  const { options, grants, lockout, checkPassword, judgePassword } = services
  const { users, sendReset, onPasswordChange } = options
  const links = mailedTokens<Reset>('reset', options)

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
    const link = await links.issue({ accountId: found.id, stamp: await stampOf(found) })
    const { passwordHash: _, ...account } = found
    await sendReset?.({ account, ...link })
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
      // The account is looked for after the reply, whose timing therefore says nothing about it.
      if (await links.mayMail(email)) after(() => mailLink(email))
      return { status: 202 }
    },

    async resetPassword(call) {
      const invalid = () => call.fail('INVALID_RESET_TOKEN', undefined, DEAD_LINK)
      const reset = await links.find(call.body.token)
      const account = reset && (await users.findById(reset.accountId))
      if (!account || reset.stamp !== (await stampOf(account))) throw invalid()
      // A password that is too weak does not use the link up.
      await judgePassword(call.body.password, account.email)
      if (!(await links.spend(call.body.token))) throw invalid()
      if (!(await setPassword(call, account, call.body.password))) throw invalid()
      await users.verifyEmail(account.id)
      await lockout.clear(account.email)
      return { status: 204 }
    },
  }
}
