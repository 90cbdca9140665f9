import type { CallBasics, Handlers } from '../../../server/handlers/handler-types.js'
import { digest } from '../../../stores/digest.js'
import { hashPassword } from '../passwords/password-hash.js'
import { type Account, normalizeEmail } from '../users/user-store.js'
import { accountOf, NO_STORE } from './login-handlers.js'
import { INVALID_LINK, mailedTokens } from './mailed-tokens.js'
import type { AllRoutes, Services } from './options.js'

type Names = 'changePassword' | 'requestReset' | 'resetPassword'

interface Reset {
  readonly accountId: string
  /** A hash of the email and password hash, so that changing either invalidates issued links. */
  readonly stamp: string
}

const stampOf = ({ email, passwordHash }: Account) => digest(`${email} ${passwordHash}`)

export function passwordHandlers(services: Services): Handlers<Pick<AllRoutes, Names>> {
  const { options, logins, lockout, checkPassword, validatePassword } = services
  const { users, sendReset, onPasswordChange } = options
  const links = mailedTokens<Reset>('reset', options)

  /** Returns the updated account, or `undefined` if the password was changed concurrently. */
  async function setPassword(
    call: Pick<CallBasics, 'after'>,
    { passwordHash: from, ...account }: Account,
    password: string,
  ): Promise<Account | undefined> {
    const to = await hashPassword(password)
    // Revoke before, so that an outage cannot leave old logins valid under the new password, and
    // again after, for logins that started in between.
    await logins.endAll(account.id)
    if (!(await users.replacePassword(account.id, { from, to }))) return undefined
    await logins.endAll(account.id)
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
      const logIn = await logins.prepare(call, await logins.choicesOf(call))
      const account = await checkPassword(email, currentPassword)
      if (account) await validatePassword(newPassword, email)
      const changed = account && (await setPassword(call, account, newPassword))
      if (!changed) throw call.fail('WRONG_PASSWORD')
      return { status: 200, body: await logIn(changed), headers: NO_STORE }
    },

    async requestReset({ body, after }) {
      const email = normalizeEmail(body.email)
      // The account is looked up after the response, so timing does not reveal whether it exists.
      if (await links.claimMailSlot(email)) after(() => mailLink(email))
      return { status: 202 }
    },

    async resetPassword(call) {
      const invalid = () => call.fail('INVALID_RESET_TOKEN', undefined, INVALID_LINK)
      const reset = await links.find(call.body.token)
      const account = reset && (await users.findById(reset.accountId))
      if (!account || reset.stamp !== (await stampOf(account))) throw invalid()
      // A password that is too weak does not use the link up.
      await validatePassword(call.body.password, account.email)
      if (!(await links.consume(call.body.token))) throw invalid()
      if (!(await setPassword(call, account, call.body.password))) throw invalid()
      await users.verifyEmail(account.id)
      await lockout.clear(account.email)
      return { status: 204 }
    },
  }
}
