import { group, resource, route } from 'tenonkit'
import { accountRoutes } from 'tenonkit/auth/contract'
import { z } from 'zod'

export const UserName = z
  .string()
  .regex(/^[a-z][a-z0-9-]{1,29}$/, 'Use 2 to 30 lower-case letters, digits or hyphens')
  .meta({ examples: ['ada'] })

const Role = z.enum(['admin', 'member'])

/** Handlers return all of it. Each caller is sent the fields of their own level. */
export const User = resource({
  public: { name: UserName },
  authenticated: { roles: z.array(Role) },
  admin: { email: z.string() },
})

/** People see all of their own account. */
export const Account = User.view('admin')

/** A browser has a cookie, and any other program a token. */
export const loggedIn = ['bearer', 'session'] as const
export const admins = loggedIn.map((scheme) => ({ scheme, roles: ['admin'] }))
const anyone = ['bearer', { scheme: 'session', optional: true }] as const

const { register, ...others } = accountRoutes({
  cookie: 'session',
  bearer: 'bearer',
  profile: z.object({ name: UserName }),
  user: Account,
})

// Lockout guards each account. This limit slows a caller who tries many.
export const account = group(
  { prefix: '/account', rateLimit: { limit: 60, windowMs: 60_000 } },
  { register: group({ errors: { NAME_TAKEN: { status: 409 } } }, register), ...others },
)

const params = z.object({ name: UserName })

export const users = group(
  { prefix: '/users', tags: ['users'], errors: { USER_NOT_FOUND: { status: 404 } } },
  {
    get: route({
      method: 'GET',
      path: '/:name',
      summary: 'Get a user',
      description: 'Only an admin is sent the email address.',
      mcp: true,
      auth: anyone,
      params,
      responses: { 200: User },
    }),
    setRole: route({
      method: 'PUT',
      path: '/:name/role',
      summary: "Change a user's role",
      auth: admins,
      params,
      body: z.object({ role: Role }),
      responses: { 200: User },
    }),
  },
)
