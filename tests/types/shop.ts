import { cursorPage, cursorQuery, defineContract, group, response, route } from 'tenonkit'
import { z } from 'zod'

const User = z.object({ id: z.string(), role: z.enum(['admin', 'member']), joined: z.date() })

export const ada = { id: '1', role: 'admin' as const, joined: new Date() }

export const shop = defineContract({
  prefix: '/api',
  security: { bearer: { type: 'http', scheme: 'bearer' } },
  auth: 'bearer',
  routes: {
    health: route({ method: 'GET', path: '/health', auth: false, responses: { 204: null } }),
    users: group(
      { prefix: '/:org/users', errors: { NO_ORG: { status: 404 } } },
      {
        list: route({
          method: 'GET',
          path: '/',
          auth: { scheme: 'bearer', optional: true },
          query: cursorQuery({ filters: z.object({ name: z.string().optional() }) }),
          responses: { 200: cursorPage(User) },
        }),
        get: route({
          method: 'GET',
          path: '/:id',
          params: z.object({ org: z.string(), id: z.number() }),
          query: z.object({ verbose: z.boolean().default(false) }),
          responses: { 200: User, '5XX': z.object({ retry: z.boolean() }) },
          errors: { USER_NOT_FOUND: { status: 404, data: z.object({ id: z.number() }) } },
        }),
        create: route({
          method: 'POST',
          path: '/',
          headers: z.object({ 'X-Tenant': z.string() }),
          body: z.object({ tags: z.string().transform((text) => text.split(',')) }),
          responses: { 201: response(User, { headers: z.object({ location: z.string() }) }) },
        }),
      },
    ),
  },
})
