import type { RequestInfo } from '../../../server/exchange.js'
import { fail } from '../../../server/failure.js'
import type { Handlers } from '../../../server/handlers/handler-types.js'
import type { AccountRoutes } from '../../contract/account-routes.js'
import { hashPassword } from '../passwords/password-hash.js'
import { type Account, normalEmail } from '../users/user-store.js'
import type { Choices } from './grants.js'
import { NO_STORE } from './login-handlers.js'
import { DEAD_LINK, mailedTokens } from './mailed-tokens.js'
import type { AllRoutes, Services } from './options.js'

type ConfirmingRoutes = AccountRoutes<{ cookie: string; bearer: string; confirmEmail: true }>

/** The rest of it is the profile. */
type Application = Choices & { readonly password: string }

/** Registering in one step, which takes the caller's word for the address. */
export function registerAtOnce(services: Services): Handlers<Pick<AllRoutes, 'register'>> {
  return {
    register(call) {
      const { email, ...application } = call.body
      const address = { email: normalEmail(email), emailVerified: false }
      return enrol(call, { address, application }, services)
    },
  }
}

/**
 * Registering by a mailed link. Every address is mailed alike, so only its owner learns whether it
 * is taken. The password comes last, so that nobody can choose one for another's account.
 */
export function registerByLink(
  services: Services,
): Handlers<Pick<ConfirmingRoutes, 'requestRegistration' | 'register'>> {
  const { options } = services
  const links = mailedTokens<{ email: string }>('registration', options)
  return {
    async requestRegistration({ body, after }) {
      const email = normalEmail(body.email)
      const mail = async () =>
        options.sendRegistration?.({ email, ...(await links.issue({ email })) })
      if (await links.mayMail(email)) after(mail)
      return { status: 202 }
    },
    async register(call) {
      const { token, ...application } = call.body
      const link = await links.find(token)
      if (!link) throw call.fail('INVALID_REGISTRATION_TOKEN', undefined, DEAD_LINK)
      const address = { email: link.email, emailVerified: true }
      // Only one account can have the address, so the link is safe until that one is made.
      const reply = await enrol(call, { address, application }, services)
      await links.spend(token)
      return reply
    },
  }
}

async function enrol(
  call: RequestInfo,
  given: { address: Pick<Account, 'email' | 'emailVerified'>; application: Application },
  { options: { users, roles = [] }, grants, judgePassword }: Services,
) {
  const { password, remember, tokens, ...profile } = given.application
  const grant = await grants.prepare(call, { remember, tokens })
  await judgePassword(password, given.address.email)
  const passwordHash = await hashPassword(password)
  const account = await users.create({ ...given.address, passwordHash, roles, profile })
  if (!account) throw fail('EMAIL_TAKEN')
  return { status: 201, body: await grant(account), headers: NO_STORE } as const
}
