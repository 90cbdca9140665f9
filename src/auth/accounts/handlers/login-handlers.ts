import { refuse } from '../../../server/failure.js'
import type { Handlers } from '../../../server/handlers/handler-types.js'
import type { Principal } from '../../../server/principal.js'
import type { Account, UserStore } from '../users/user-store.js'
import { bodyOf } from './login-manager.js'
import type { AllRoutes, Services } from './options.js'

type Names = 'login' | 'logout' | 'logoutEverywhere' | 'me' | 'refresh'

export const NO_STORE = { 'cache-control': 'no-store' }

export async function accountOf(users: UserStore, user: Principal): Promise<Account> {
  const account = await users.findById(`${user.id}`)
  if (account) return account
  throw refuse('FORBIDDEN', { detail: 'The caller has no account.' })
}

export function loginHandlers(services: Services): Handlers<Pick<AllRoutes, Names>> {
  const { options, logins, checkPassword } = services
  const { users } = options

  return {
    async login(call) {
      const logIn = await logins.prepare(call, call.body)
      const account = await checkPassword(call.body.email, call.body.password)
      if (account) return { status: 200, body: await logIn(account), headers: NO_STORE }
      const detail = 'The email address or the password is wrong.'
      throw call.fail('INVALID_CREDENTIALS', undefined, { detail })
    },

    async logout(call) {
      await logins.end(call)
      return { status: 204 }
    },

    async logoutEverywhere(call) {
      await logins.endAll(call.user.id)
      await logins.end(call)
      return { status: 204 }
    },

    async me({ user }) {
      // The caller's own roles, since a hierarchy may have added to those that are stored.
      const body = bodyOf({ ...(await accountOf(users, user)), roles: user.roles ?? [] })
      return { status: 200, body, headers: NO_STORE }
    },

    async refresh({ body, fail }) {
      const pair = await options.tokens?.refresh(body.refreshToken, (id) => users.findById(id))
      if (pair) return { status: 200, body: pair, headers: NO_STORE }
      throw fail('INVALID_REFRESH_TOKEN', undefined, { detail: 'Log in again.' })
    },
  }
}
