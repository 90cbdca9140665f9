import type { RequestInfo } from '../../../server/exchange.js'
import { fail } from '../../../server/failure.js'
import type { Handlers } from '../../../server/handlers/handler-types.js'
import type { AccountRoutes } from '../../contract/account-routes.js'
import { hashPassword } from '../passwords/password-hash.js'
import { type Account, normalizeEmail } from '../users/user-store.js'
import { NO_STORE } from './login-handlers.js'
import type { Choices } from './login-manager.js'
import { INVALID_LINK, mailedTokens } from './mailed-tokens.js'
import type { AllRoutes, Services } from './options.js'

type ConfirmingRoutes = AccountRoutes<{ cookie: string; bearer: string; confirmEmail: true }>

/** Any other fields are the profile. */
type Registration = Choices & { readonly password: string }

/** Registration in one step, without verifying the email address. */
export function registerDirectly(services: Services): Handlers<Pick<AllRoutes, 'register'>> {
  return {
    register(call) {
      const { email, ...registration } = call.body
      const address = { email: normalizeEmail(email), emailVerified: false }
      return createAndLogIn(call, { address, registration }, services)
    },
  }
}

/**
 * Registration by emailed link. Every address gets the same email, so only its owner learns whether
 * it is taken. The password comes last, so nobody can set one for someone else's address.
 */
export function registerByLink(
  services: Services,
): Handlers<Pick<ConfirmingRoutes, 'requestRegistration' | 'register'>> {
  const { options } = services
  const links = mailedTokens<{ email: string }>('registration', options)
  return {
    async requestRegistration({ body, after }) {
      const email = normalizeEmail(body.email)
      const mail = async () =>
        options.sendRegistration?.({ email, ...(await links.issue({ email })) })
      if (await links.claimMailSlot(email)) after(mail)
      return { status: 202 }
    },
    async register(call) {
      const { token, ...registration } = call.body
      const link = await links.find(token)
      if (!link) throw call.fail('INVALID_REGISTRATION_TOKEN', undefined, INVALID_LINK)
      const address = { email: link.email, emailVerified: true }
      // Emails are unique, so the token can safely be consumed after the account is created.
      const reply = await createAndLogIn(call, { address, registration }, services)
      await links.consume(token)
      return reply
    },
  }
}

async function createAndLogIn(
  call: RequestInfo,
  given: { address: Pick<Account, 'email' | 'emailVerified'>; registration: Registration },
  { options: { users, roles = [] }, logins, validatePassword }: Services,
) {
  const { password, remember, tokens, ...profile } = given.registration
  const logIn = await logins.prepare(call, { remember, tokens })
  await validatePassword(password, given.address.email)
  const passwordHash = await hashPassword(password)
  const account = await users.create({ ...given.address, passwordHash, roles, profile })
  if (!account) throw fail('EMAIL_TAKEN')
  return { status: 201, body: await logIn(account), headers: NO_STORE } as const
}
