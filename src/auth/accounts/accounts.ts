import { checkOptionNames, invalidOption, TenonError } from '../../common/error.js'
import type { Route } from '../../contract/route.js'
import type { Authenticator } from '../../server/auth/authenticate.js'
import type { BasicCredential } from '../../server/auth/credentials.js'
import type { Handlers } from '../../server/handlers/handler-types.js'
import { checkStore } from '../check-options.js'
import type { AccountRoutesOptions } from '../contract/account-routes.js'
import { type AuthUser, toAuthUser, withUser } from '../user.js'
import { loginHandlers } from './handlers/login-handlers.js'
import { createLoginManager } from './handlers/login-manager.js'
import type { AccountsOptions, Services } from './handlers/options.js'
import { passwordHandlers } from './handlers/password-handlers.js'
import { registerByLink, registerDirectly } from './handlers/register-handlers.js'
import { socialHandlers } from './handlers/social-handlers.js'
import { createLockout } from './passwords/lockout.js'
import { passwordCheck, recheckPassword } from './passwords/password-check.js'
import { passwordValidator } from './passwords/password-policy.js'
import type { Account } from './users/user-store.js'

/** An authenticated user, with the account data as loaded for this request. */
export interface AccountUser<Profile = object>
  extends AuthUser,
    Omit<Account<Profile>, 'passwordHash'> {}

/** The handlers of the account routes, and authenticators that return an account. */
export interface Accounts<Routes, Profile = object> {
  /** Put these under `handlers`, at the same place as the routes in the contract. */
  readonly handlers: Handlers<Routes>
  /** The authenticator of the cookie scheme. */
  readonly cookie: Authenticator<string, unknown, AccountUser<Profile>>
  /** The authenticator of the bearer scheme. */
  readonly bearer: Authenticator<string, unknown, AccountUser<Profile>>
  /** An authenticator for HTTP Basic, by email address and password, under the same lockout. */
  readonly basic: Authenticator<BasicCredential, unknown, AccountUser<Profile>>
  /** Ends every session and revokes every token of an account. */
  logoutEverywhere(accountId: string): Promise<void>
}

const OWNER = 'createAccounts()'
const OPTIONS = [
  ...['users', 'store', 'sessions', 'tokens', 'sendReset', 'sendRegistration', 'resetMs'],
  ...['roles', 'passwords', 'lockout', 'onPasswordChange', 'social'],
]

/** Implements the routes of `accountRoutes`, which it takes from the contract. */
export function createAccounts<Routes extends { readonly login: Route }, Profile = object>(
  routes: Routes,
  settings: AccountsOptions<Profile>,
): Accounts<Routes, Profile> {
  const options = settings as unknown as AccountsOptions
  checkOptions(routes, options)
  const { users, store, sessions, tokens, social } = options
  const lockout = createLockout(store, options.lockout)
  const services: Services = {
    options,
    lockout,
    logins: createLoginManager(options),
    checkPassword: passwordCheck(users, lockout),
    validatePassword: passwordValidator(options.passwords),
  }
  const load = async ({ id, claims }: AuthUser) => userOf(await users.findById(id), claims)

  const accounts: Accounts<unknown> = {
    handlers: {
      ...(options.sendRegistration ? registerByLink : registerDirectly)(services),
      ...loginHandlers(services),
      ...passwordHandlers(services),
      ...(social && socialHandlers(social, services)),
    },
    cookie: withUser(sessions?.authenticate ?? missingAuthenticator('sessions'), load),
    bearer: withUser(tokens?.authenticate ?? missingAuthenticator('tokens'), load),
    async basic(credential, info) {
      const { username, password } = credential
      if (info?.isRecheck) return userOf(await recheckPassword(users, credential))
      return /\p{C}/u.test(username)
        ? null
        : userOf(await services.checkPassword(username, password))
    },
    logoutEverywhere: services.logins.endAll,
  }
  return accounts as Accounts<Routes, Profile>
}

function userOf(account: Account | undefined, claims?: AuthUser['claims']): AccountUser | null {
  if (!account) return null
  const { email, emailVerified, profile } = account
  return { ...toAuthUser(account, claims), email, emailVerified, profile }
}

const missingAuthenticator = (option: string) => (): never => {
  throw new TenonError('MISSING_AUTHENTICATOR', `This authenticator needs "${option}" in ${OWNER}.`)
}

/** The contract and the options must enable the same features. */
function checkOptions(routes: { readonly login: Route }, options: AccountsOptions): void {
  const declared = routes?.login?.meta?.accounts as AccountRoutesOptions | undefined
  if (!declared) {
    throw invalidOption(
      `${OWNER} needs the routes of accountRoutes(), as in contract.routes.account.`,
    )
  }
  checkOptionNames(OWNER, options, OPTIONS)
  checkStore(OWNER, options.store)
  if (typeof options.users?.findByEmail !== 'function') {
    throw invalidOption(`${OWNER} needs "users". Write: users: await sqlUsers(db)`)
  }
  const needs = [
    ['sessions', declared.cookie, '"cookie"'],
    ['tokens', declared.bearer, '"bearer"'],
    ['sendRegistration', declared.confirmEmail, '"confirmEmail"'],
    ['social', 'socialLogin' in routes, '"social"'],
    ['sendReset', 'requestReset' in routes, 'the route requestReset'],
  ] as const
  for (const [option, isNeeded, cause] of needs) {
    if (!isNeeded === !options[option]) continue
    throw invalidOption(
      `"${option}" of ${OWNER} goes with ${cause} of accountRoutes(). Give both or neither.`,
    )
  }
}
