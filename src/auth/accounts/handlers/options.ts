import type { Store } from '../../../stores/store.js'
import type { AccountRoutes } from '../../contract/account-routes.js'
import type { Tokens } from '../../credentials/tokens.js'
import type { Sessions } from '../../sessions/sessions.js'
import type { Lockout, LockoutOptions } from '../passwords/lockout.js'
import type { PasswordCheck } from '../passwords/password-check.js'
import type { PasswordPolicy, PasswordValidator } from '../passwords/password-policy.js'
import type { LoginProvider, SocialUser } from '../social/provider.js'
import type { Account, UserStore } from '../users/user-store.js'
import type { LoginManager } from './login-manager.js'
import type { MailedToken } from './mailed-tokens.js'

/** The argument of `sendReset`. */
export interface ResetMail<Profile = object> extends MailedToken {
  readonly account: Omit<Account<Profile>, 'passwordHash'>
}

/** The argument of `sendRegistration`. */
export interface RegistrationMail extends MailedToken {
  readonly email: string
}

/** The providers that users may log in through. */
export interface SocialOptions<Profile = object> {
  /** Where browsers reach this server, such as `https://shop.example`. */
  readonly origin: string
  /** Keyed by the name in the URL path. Accounts are linked by that name, so it must not change. */
  readonly providers: Readonly<Record<string, LoginProvider>>
  /** The profile of a new account. Defaults to `{ name }`. */
  readonly profile?: (user: SocialUser) => Profile
  /** A page to redirect a failed login to, with `?error=CODE`, instead of a JSON error. */
  readonly errorPath?: string
}

/** Options of `createAccounts`. */
export interface AccountsOptions<Profile = object> {
  readonly users: UserStore<Profile>
  /** Holds failed attempts, mailed tokens and social logins in progress. */
  readonly store: Store
  /** Required if `accountRoutes` has `cookie`. */
  readonly sessions?: Sessions
  /** Required if `accountRoutes` has `bearer`. */
  readonly tokens?: Tokens
  /** Mails a reset link. It runs after the reply, and a failure is only logged. */
  readonly sendReset?: (mail: ResetMail<Profile>) => unknown
  /** Mails the registration link, for a contract with `confirmEmail`. It runs like `sendReset`. */
  readonly sendRegistration?: (mail: RegistrationMail) => unknown
  /** The lifetime of an emailed token. Defaults to 30 minutes. */
  readonly resetMs?: number
  /** The roles of a new account. Defaults to none. */
  readonly roles?: readonly string[]
  readonly passwords?: PasswordPolicy
  readonly lockout?: LockoutOptions
  /** Runs after a change or a reset, to tell the owner or to revoke API keys. */
  readonly onPasswordChange?: (account: ResetMail<Profile>['account']) => unknown
  readonly social?: SocialOptions<Profile>
}

/** The account routes with both schemes and social login enabled. */
export type AllRoutes = AccountRoutes<{ cookie: string; bearer: string; social: true }>

/** The dependencies of the account handlers. */
export interface Services {
  readonly options: AccountsOptions
  readonly logins: LoginManager
  readonly lockout: Lockout
  readonly checkPassword: PasswordCheck
  readonly validatePassword: PasswordValidator
}
