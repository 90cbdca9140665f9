import type { RequestInfo } from '../../../server/exchange.js'
import { refuse } from '../../../server/failure.js'
import { bearerToken } from '../../bearer-token.js'
import type { TokenPair, Tokens } from '../../credentials/tokens.js'
import type { Sessions } from '../../sessions/sessions.js'
import type { Account, UserStore } from '../users/user-store.js'

/** How a caller wants to be logged in. */
export interface Choices {
  readonly tokens?: boolean | undefined
  readonly remember?: boolean | undefined
}

type AccountBody = Pick<Account, 'id' | 'email' | 'emailVerified' | 'roles'>

interface Granted {
  readonly user: AccountBody
  readonly tokens?: TokenPair | undefined
}

/** Logs accounts in and out, by session or by tokens. */
export interface Grants {
  /** Checks that the caller could be logged in, and gives the function that does it. */
  prepare(call: RequestInfo, choices: Choices): Promise<(account: Account) => Promise<Granted>>
  /** How the caller is logged in now. */
  choicesOf(call: RequestInfo): Promise<Choices>
  end(call: RequestInfo): Promise<void>
  endAll(accountId: string | number): Promise<void>
}

interface Means {
  readonly users: UserStore
  readonly sessions?: Sessions | undefined
  readonly tokens?: Tokens | undefined
}

/** The profile comes first, so that nothing in it can pass for an id or a role. */
export function bodyOf({ id, email, emailVerified, roles, profile }: Account): AccountBody {
  return { ...profile, id, email, emailVerified, roles }
}

export function grantsBy({ users, sessions, tokens }: Means): Grants {
  const bearerOf = (call: RequestInfo): string | undefined => tokens && bearerToken(call)

  return {
    async prepare(call, choices) {
      const session = tokens && choices.tokens ? undefined : await sessions?.open(call)
      return async (account) => {
        await session?.login(account, { remember: choices.remember })
        const pair = session ? undefined : await tokens?.issue(account)
        // A change of password since it was checked has ended every login but this one.
        if ((await users.findById(account.id))?.passwordHash !== account.passwordHash) {
          await (pair ? tokens?.revoke(pair.refreshToken) : session?.logout())
          throw refuse('UNAUTHENTICATED', { detail: 'The password has just been changed.' })
        }
        return { user: bodyOf(account), tokens: pair }
      }
    },
    async choicesOf(call) {
      if (bearerOf(call)) return { tokens: true }
      return { remember: (await sessions?.open(call))?.remembered }
    },
    async end(call) {
      const token = bearerOf(call)
      if (token) await tokens?.revoke(token)
      if (!token || !call.crossSite) await (await sessions?.open(call))?.logout()
    },
    async endAll(accountId) {
      await Promise.all([sessions?.logoutEverywhere(accountId), tokens?.revokeAll(accountId)])
    },
  }
}
