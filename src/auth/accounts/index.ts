export type { Accounts, AccountUser } from './accounts.js'
export { createAccounts } from './accounts.js'
export type {
  AccountsOptions,
  RegistrationMail,
  ResetMail,
  SocialOptions,
} from './handlers/options.js'
export type { LockoutOptions } from './passwords/lockout.js'
export { hashPassword, verifyPassword } from './passwords/password-hash.js'
export type { PasswordPolicy } from './passwords/password-policy.js'
export { githubLogin } from './social/github.js'
export { googleLogin, oidcLogin } from './social/oidc-login.js'
export type { LoginAttempt, LoginProvider, SocialUser } from './social/provider.js'
export { memoryUsers } from './users/memory-users.js'
export type { Account, Identity, UserStore, Users } from './users/user-store.js'
