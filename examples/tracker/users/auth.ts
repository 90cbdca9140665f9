import { createSessions, createTokens, withUser } from 'tenonkit/auth'
import { type AccountUser, createAccounts } from 'tenonkit/auth/accounts'
import type { Authenticator } from 'tenonkit/server'
import type { AreaHandlers } from '../context.js'
import contract from '../contract.js'
import type { Services } from '../services.js'
import { type Caller, withRights } from './access.js'
import { NameTaken, type Profile, userStore } from './user-store.js'

export interface Auth {
  readonly authenticate: Record<'bearer' | 'session', Authenticator<string, unknown, Caller>>
  readonly account: AreaHandlers<'account'>
}

const toCaller = ({ id, roles, profile }: AccountUser<Profile>): Caller =>
  withRights({ id, roles, name: profile.name })

/** Sessions and tokens live in the store, so every instance honours and revokes them alike. */
export function createAuth({ db, store, secret, logger }: Services): Auth {
  const { cookie, bearer, handlers } = createAccounts(contract.routes.account, {
    users: userStore(db),
    store,
    sessions: createSessions({ scheme: contract.security.session, store, secret }),
    tokens: createTokens({ store, secret, issuer: 'tracker', audience: 'tracker' }),
    // An example has no mail server. Where people depend on it, a token must never reach a log.
    sendReset: ({ account, token }) => logger.warn(`Mail to ${account.email}: reset with ${token}`),
  })

  return {
    authenticate: { session: withUser(cookie, toCaller), bearer: withUser(bearer, toCaller) },
    account: {
      ...handlers,
      async register(call) {
        try {
          return await handlers.register(call)
        } catch (error) {
          throw error instanceof NameTaken ? call.fail('NAME_TAKEN') : error
        }
      },
    },
  }
}
