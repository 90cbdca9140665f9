import { type Contract, defineContract, route } from 'tenonkit'
import {
  type Authenticator,
  base,
  type Call,
  type CallBasics,
  createServer,
  type Handlers,
  type Next,
  type Reply,
} from 'tenonkit/server'
import { expectTypeOf, test } from 'vitest'
import { ada, shop } from './shop.js'

type Ctx = { db: number }
type Member = { id: string; email: string }

declare const users: Handlers<typeof shop.routes.users, Ctx, Member>
declare const member: Member
const health = () => ({ status: 204 as const })
const context = () => ({ db: 1 })
const authenticate = { bearer: () => member }

test('a handler gets output types, ctx and user, all inferred in one call', () => {
  createServer(shop, {
    context: async ({ header }) => ({ db: Number(header('db')) }),
    authenticate: { bearer: async (token, { ctx }) => (ctx.db ? { id: token, email: '' } : null) },
    handlers: {
      users: {
        get: async ({ params, query, ctx, user, fail }) => {
          expectTypeOf(params).toEqualTypeOf<{ org: string; id: number }>()
          expectTypeOf(query).toEqualTypeOf<{ verbose: boolean }>()
          expectTypeOf(ctx).toEqualTypeOf<Ctx>()
          expectTypeOf(user).toEqualTypeOf<Member>()
          if (query.verbose) throw fail('USER_NOT_FOUND', { id: params.id })
          if (ctx.db) return { status: 503, body: { retry: true } }
          return { status: 200, body: { id: '1', role: 'member', joined: new Date() } }
        },
        list: ({ params, user, fail }) => {
          expectTypeOf(params).toEqualTypeOf<{ org: string }>()
          expectTypeOf(user).toEqualTypeOf<Member | null>()
          throw fail('NO_ORG')
        },
        create: ({ body }) => {
          expectTypeOf(body.tags).toEqualTypeOf<string[]>()
          return { status: 201, body: ada, headers: { location: '/1', 'set-cookie': ['a=1'] } }
        },
      },
      health: async () => ({ status: 204 }),
    },
  })
})

test('ready-made handlers and authenticators pass, in any order', () => {
  const bearer: Authenticator<string, Ctx, Member> = () => member
  createServer(shop, {
    context: ({ address }) => ({ db: 1, address }),
    authenticate: { bearer },
    handlers: { health, users },
  })
  createServer(shop, {
    handlers: { health, users },
    authenticate: { bearer: (id) => ({ id, email: '' }) },
    context,
  })
})

test('a handler written above authenticate still has a principal and a checked reply', () => {
  const me = route({ method: 'GET', path: '/', auth: 'bearer', responses: { 204: null } })
  const contract = defineContract({ security: shop.security, routes: { me } })
  createServer(contract, {
    handlers: {
      me: ({ user }) => {
        expectTypeOf(user.id).toEqualTypeOf<string | number>()
        return { status: 204 }
      },
    },
    authenticate: { bearer: (id) => ({ id }) },
  })
  createServer(contract, {
    // @ts-expect-error 200 is not declared
    handlers: { me: (_call) => ({ status: 200 }) },
    authenticate: { bearer: (id) => ({ id }) },
  })
})

test('what is missing or wrong does not compile', () => {
  // @ts-expect-error no handler for health
  createServer(shop, { context, authenticate, handlers: { users } })
  // @ts-expect-error no authenticate
  createServer(shop, { context, handlers: { health, users } })
  // @ts-expect-error no authenticator for bearer
  createServer(shop, { context, authenticate: {}, handlers: { health, users } })
  // @ts-expect-error the handlers need a context
  createServer(shop, { authenticate, handlers: { health, users } })
  createServer(shop, {
    context,
    authenticate: { bearer: (id) => ({ id }) },
    // @ts-expect-error the handlers need a user with an email
    handlers: { health, users },
  })
  createServer(shop, {
    context,
    authenticate,
    // @ts-expect-error 200 is not declared
    handlers: { health: () => ({ status: 200 }), users },
  })
})

test('a reply needs its body and its declared headers', () => {
  type Created = Reply<typeof shop.routes.users.create>
  const headers = { location: '' }
  expectTypeOf({ status: 201 as const, body: ada, headers }).toExtend<Created>()
  expectTypeOf({ status: 201 as const, body: ada }).not.toExtend<Created>()
  expectTypeOf({ status: 201 as const, body: { id: 1 }, headers }).not.toExtend<Created>()
})

test('fail takes only declared codes, with their data', () => {
  const { fail } = {} as Call<typeof shop.routes.users.get>
  // @ts-expect-error not declared
  fail('GONE')
  // @ts-expect-error the data is missing
  fail('USER_NOT_FOUND')
})

test('middleware adds to ctx, and a guard sees the input of its routes', () => {
  const transaction = ({ ctx }: CallBasics<Ctx>, next: Next) => next({ tx: `${ctx.db}` })
  const get = base<Ctx>()
    .use(transaction)
    .use(({ ctx }, next) => next({ size: ctx.tx.length }))
    .for(shop.routes.users.get)
    .guard(({ query }) => query.verbose)
    .handle(({ ctx }) => {
      expectTypeOf(ctx).toExtend<{ db: number; tx: string; size: number }>()
      return { status: 200, body: ada }
    })
  createServer(shop, { context, authenticate, handlers: { health, users: { ...users, get } } })
})

test('a service class stands for a group', () => {
  class Users implements Handlers<typeof shop.routes.users, Ctx, Member> {
    list = users.list
    create = users.create
    get({ ctx }: Call<typeof shop.routes.users.get, Ctx>): Reply<typeof shop.routes.users.get> {
      return { status: 200, body: { ...ada, id: `${ctx.db}` } }
    }
  }
  createServer(shop, { context, authenticate, handlers: { health, users: new Users() } })
})

test('a contract known only at run time takes any handlers', () => {
  createServer({} as Contract, {
    authenticate: { key: (id) => ({ id: `${id}` }) },
    handlers: { pets: { get: ({ params }) => ({ status: 200, body: params.id }) } },
  })
})
