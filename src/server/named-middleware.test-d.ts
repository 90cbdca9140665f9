import { defineContract, route } from 'tenonkit'
import { createServer } from 'tenonkit/server'
import { expectTypeOf, test } from 'vitest'

const contract = defineContract({
  security: { key: { type: 'http', scheme: 'bearer' } },
  auth: 'key',
  routes: {
    jobs: {
      stop: route({
        method: 'POST',
        path: '/stop',
        openapi: { 'x-middleware': ['audit', 'tenant'] },
        responses: { 204: null },
      }),
    },
  },
})

test('middleware is typed by the context and the user', () => {
  createServer(contract, {
    context: () => ({ log: ['started'] }),
    authenticate: { key: (id) => ({ id, team: 7 }) },
    middleware: {
      audit: ({ ctx, user }, next) => {
        expectTypeOf(ctx.log).toEqualTypeOf<string[]>()
        expectTypeOf(user?.team).toEqualTypeOf<number | undefined>()
        return next()
      },
      tenant: (_call, next) => next(),
    },
    handlers: {
      jobs: {
        stop: ({ user }) => {
          expectTypeOf(user.team).toEqualTypeOf<number>()
          return { status: 204 }
        },
      },
    },
  })
})

test('every name is demanded', () => {
  createServer(contract, {
    authenticate: { key: (id) => ({ id }) },
    handlers: { jobs: { stop: () => ({ status: 204 }) } },
    // @ts-expect-error: "tenant" is missing.
    middleware: { audit: (_call, next) => next() },
  })
})

test('a middleware must give a reply', () => {
  createServer(contract, {
    authenticate: { key: (id) => ({ id }) },
    handlers: { jobs: { stop: () => ({ status: 204 }) } },
    // @ts-expect-error: it returns nothing.
    middleware: { audit: (_call, next) => next(), tenant: () => {} },
  })
})
