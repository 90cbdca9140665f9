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

interface LoginResult {
  readonly user: AccountBody
  readonly tokens?: TokenPair | undefined
}

/** Logs accounts in and out, by session or by tokens. */
export interface LoginManager {
  /** Checks that the caller can be logged in, and returns a function that logs them in. */
  prepare(call: RequestInfo, choices: Choices): Promise<(account: Account) => Promise<LoginResult>>
  /** How the caller is logged in now. */
  choicesOf(call: RequestInfo): Promise<Choices>
  end(call: RequestInfo): Promise<void>
  endAll(accountId: string | number): Promise<void>
}

interface Dependencies {
  readonly users: UserStore
  readonly sessions?: Sessions | undefined
  readonly tokens?: Tokens | undefined
}

/** The profile is spread first, so that it cannot override the id or the roles. */
export function bodyOf({ id, email, emailVerified, roles, profile }: Account): AccountBody {
  return { ...profile, id, email, emailVerified, roles }
}

export function createLoginManager({ users, sessions, tokens }: Dependencies): LoginManager {
  const bearerOf = (call: RequestInfo): string | undefined => tokens && bearerToken(call)

  return {
    async prepare(call, choices) {
      const session = tokens && choices.tokens ? undefined : await sessions?.open(call)
      return async (account) => {
        await session?.login(account, { remember: choices.remember })
        const pair = session ? undefined : await tokens?.issue(account)
        // A password change since the check has revoked every other login, so revoke this one too.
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
