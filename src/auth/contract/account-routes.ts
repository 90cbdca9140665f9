import { checkOptionNames, invalidContract } from '../../common/error.js'
import { response } from '../../contract/response.js'
import { route } from '../../contract/route.js'
import type { Input, Output, Schema } from '../../schema/schema.js'
import type { TokenPair } from '../credentials/tokens.js'
import {
  type AccountView,
  accountView,
  email,
  flag,
  object,
  password,
  reasons,
  redirection,
  text,
  tokenPair,
} from './fields.js'

/** Set `cookie`, `bearer` or both. */
export interface AccountRoutesOptions {
  /** The contract's cookie scheme. Logging in then starts a session. */
  readonly cookie?: string
  /** The contract's bearer scheme. Logging in then returns tokens, and a `refresh` route is added. */
  readonly bearer?: string
  /** An object schema for the registration fields other than email and password. */
  readonly profile?: Schema
  /** The account in responses: some of `id`, `email`, `emailVerified`, `roles` and its profile. */
  readonly user?: Schema
  /** Registration starts with an emailed link, which prevents account enumeration. */
  readonly confirmEmail?: boolean
  /** Adds the routes of social login, which needs `cookie`. */
  readonly social?: boolean
}

type UserOf<O> = O extends { user: infer S extends Schema } ? Output<S> : AccountView

type ProfileOf<O> = O extends { profile: infer S extends Schema } ? S : Schema<object>

/** With both schemes, `tokens: true` asks for tokens in place of a cookie. */
type Choices<O> = (O extends { cookie: string } ? { remember?: boolean | undefined } : unknown) &
  (O extends { cookie: string; bearer: string } ? { tokens?: boolean | undefined } : unknown)

type Credentials<O> = { email: string; password: string } & Choices<O>

type Registration<O> = (O extends { confirmEmail: true }
  ? { token: string }
  : { email: string }) & {
  password: string
} & Choices<O>

const WEAK_PASSWORD = { status: 422, data: reasons } as const
const REGISTER_ERRORS = { EMAIL_TAKEN: { status: 409 }, WEAK_PASSWORD } as const
const LINK_ERRORS = { ...REGISTER_ERRORS, INVALID_REGISTRATION_TOKEN: { status: 400 } } as const

type RegisterErrors<O> = O extends { confirmEmail: true }
  ? typeof LINK_ERRORS
  : typeof REGISTER_ERRORS

type LoginResult<O> = { user: UserOf<O> } & (O extends { bearer: string }
  ? O extends { cookie: string }
    ? { tokens?: TokenPair | undefined }
    : { tokens: TokenPair }
  : unknown)

/** The routes that `accountRoutes` returns for these options. */
export type AccountRoutes<O extends AccountRoutesOptions> = ReturnType<typeof passwordRoutes<O>> &
  (O extends { bearer: string } ? ReturnType<typeof tokenRoutes> : unknown) &
  (O extends { confirmEmail: true } ? ReturnType<typeof confirmationRoutes> : unknown) &
  (O extends { social: true } ? ReturnType<typeof socialRoutes> : unknown)

const OPTIONS = ['cookie', 'bearer', 'profile', 'user', 'confirmEmail', 'social']

/** A response with a credential is never cached or replayed, whatever the contract's policies. */
const SHARED = { tags: ['accounts'], idempotent: false, cache: false } as const
const PUBLIC_POST = { ...SHARED, method: 'POST', auth: false } as const

const token = text(4096)

/** The account routes, to add to a contract. `createAccounts` implements them. */
export function accountRoutes<const O extends AccountRoutesOptions>(options: O): AccountRoutes<O> {
  checkOptionNames('accountRoutes()', options, OPTIONS)
  const { cookie, bearer, confirmEmail, social } = options
  if (!cookie && (!bearer || social)) {
    const needed = social ? '"cookie" for social login' : '"cookie", "bearer" or both'
    throw invalidContract(`accountRoutes() needs ${needed}. Name a scheme from "security".`)
  }
  const routes = {
    ...(confirmEmail && confirmationRoutes()),
    ...passwordRoutes(options),
    ...(bearer && tokenRoutes()),
    ...(social && socialRoutes()),
  }
  return routes as AccountRoutes<O>
}

function passwordRoutes<O extends AccountRoutesOptions>(options: O) {
  const { cookie, bearer, profile, confirmEmail, user = accountView } = options
  const auth = [bearer, cookie].filter((scheme) => scheme !== undefined)
  const authed = { ...SHARED, method: 'POST', auth } as const
  const choices = { ...(cookie && { remember: flag }), ...(cookie && bearer && { tokens: flag }) }
  const optional = Object.keys(choices)
  const loginResult = object<LoginResult<O>>(
    { user, ...(bearer && { tokens: tokenPair }) },
    { optional: cookie ? ['tokens'] : [] },
  )

  return {
    register: route({
      ...PUBLIC_POST,
      path: '/register',
      summary: 'Make an account and log in',
      body: object<Registration<O> & Input<ProfileOf<O>>, Registration<O> & Output<ProfileOf<O>>>(
        { ...(confirmEmail ? { token } : { email }), password, ...choices },
        { optional, rest: profile },
      ),
      responses: { 201: loginResult },
      errors: (confirmEmail ? LINK_ERRORS : REGISTER_ERRORS) as RegisterErrors<O>,
    }),
    login: route({
      ...PUBLIC_POST,
      path: '/login',
      summary: 'Log in',
      body: object<Credentials<O>>({ email, password, ...choices }, { optional }),
      responses: { 200: loginResult },
      errors: { INVALID_CREDENTIALS: { status: 401 } },
      meta: { accounts: { cookie, bearer, confirmEmail } },
    }),
    logout: route({ ...authed, path: '/logout', summary: 'Log out', responses: { 204: null } }),
    logoutEverywhere: route({
      ...authed,
      path: '/logout-everywhere',
      summary: 'Log out on every device',
      responses: { 204: null },
    }),
    me: route({
      ...authed,
      method: 'GET',
      path: '/me',
      summary: "The caller's account",
      responses: { 200: user as Schema<UserOf<O>> },
    }),
    changePassword: route({
      ...authed,
      path: '/password',
      summary: 'Change the password, and log out everywhere else',
      body: object<{ currentPassword: string; newPassword: string }>({
        currentPassword: password,
        newPassword: password,
      }),
      responses: { 200: loginResult },
      errors: { WRONG_PASSWORD: { status: 403 }, WEAK_PASSWORD },
    }),
    requestReset: route({
      ...PUBLIC_POST,
      path: '/password/forgot',
      summary: 'Ask for a link that resets the password',
      body: object<{ email: string }>({ email }),
      responses: { 202: null },
    }),
    resetPassword: route({
      ...PUBLIC_POST,
      path: '/password/reset',
      summary: 'Set a new password, and log out everywhere',
      body: object<{ token: string; password: string }>({ token, password }),
      responses: { 204: null },
      errors: { INVALID_RESET_TOKEN: { status: 400 }, WEAK_PASSWORD },
    }),
  }
}

function confirmationRoutes() {
  return {
    requestRegistration: route({
      ...PUBLIC_POST,
      path: '/register/request',
      summary: 'Ask for a link to register by',
      body: object<{ email: string }>({ email }),
      responses: { 202: null },
    }),
  }
}

function tokenRoutes() {
  return {
    refresh: route({
      ...PUBLIC_POST,
      path: '/refresh',
      summary: 'Trade a refresh token for the next pair',
      body: object<{ refreshToken: string }>({ refreshToken: token }),
      responses: { 200: tokenPair as Schema<TokenPair> },
      errors: { INVALID_REFRESH_TOKEN: { status: 401 } },
    }),
  }
}

function socialRoutes() {
  const responses = { 303: response(null, { headers: redirection }) }
  const visit = { ...SHARED, method: 'GET', auth: false, responses } as const
  return {
    socialLogin: route({
      ...visit,
      path: '/login/:provider',
      summary: 'Go to a provider to log in',
      query: object<{ returnTo?: string | undefined; remember?: boolean | undefined }>(
        { returnTo: text(2048), remember: flag },
        { optional: ['returnTo', 'remember'] },
      ),
    }),
    socialCallback: route({
      ...visit,
      path: '/login/:provider/callback',
      summary: 'Where a provider sends the browser back',
      errors: {
        LOGIN_FAILED: { status: 400 },
        EMAIL_NOT_VERIFIED: { status: 403 },
        EMAIL_TAKEN: { status: 409 },
      },
    }),
  }
}
