import { group, route } from 'tenonkit'
import { z } from 'zod'

export const UserName = z
  .string()
  .regex(/^[a-z][a-z0-9-]{1,29}$/, 'Use 2 to 30 lower-case letters, digits or hyphens')
  .meta({ examples: ['ada'] })

export const User = z.object({
  id: z.uuid(),
  name: UserName,
  roles: z.array(z.enum(['admin', 'member'])),
})

export type User = z.output<typeof User>

export const users = group(
  { prefix: '/users', tags: ['users'] },
  {
    signUp: route({
      method: 'POST',
      path: '/',
      summary: 'Sign up',
      description: 'The token is shown only this once.',
      auth: false,
      body: z.object({ name: UserName }),
      responses: { 201: z.object({ user: User, token: z.string() }) },
      errors: { NAME_TAKEN: { status: 409 } },
    }),
    me: route({ method: 'GET', path: '/me', summary: 'Who am I?', responses: { 200: User } }),
  },
)
