import {
  buildPath,
  defineContract,
  errorFormat,
  group,
  type RouteError,
  type RouteInput,
  type RouteOutput,
  route,
} from 'tenonkit'
import { createClient, unwrap } from 'tenonkit/client'
import { expectTypeOf, test } from 'vitest'
import { z } from 'zod'
import { shop } from './shop.js'

const client = createClient(shop, { baseUrl: '' })
const params = { org: 'acme', id: 1 }

test('a result narrows by ok, status and code', async () => {
  const result = await client.users.get({ params })
  if (result.ok) expectTypeOf(result.body.joined).toEqualTypeOf<Date>()
  else if (result.status === 502) expectTypeOf(result.body).toEqualTypeOf<{ retry: boolean }>()
  else if (result.status === 404 && result.body.code === 'USER_NOT_FOUND') {
    expectTypeOf(result.body.data).toEqualTypeOf<{ id: number }>()
  }
  expectTypeOf((await unwrap(client.users.get({ params }))).role).toEqualTypeOf<
    'admin' | 'member'
  >()
})

test('a caller sends input types, and reads declared headers', async () => {
  const input = { params: { org: '' }, headers: { 'X-Tenant': '' }, body: { tags: 'a,b' } }
  const result = await client.users.create(input)
  if (result.ok) expectTypeOf(result.headers.location).toEqualTypeOf<string>()
})

test('wrong calls do not compile', () => {
  client.health()
  // @ts-expect-error params are required
  client.users.get()
  // @ts-expect-error the prefix has a parameter too
  client.users.list({ params: {} })
  // @ts-expect-error the id is a number
  client.users.get({ params: { org: '', id: '1' } })
  // @ts-expect-error no such query field
  client.users.get({ params, query: { loud: true } })
  // @ts-expect-error the body is missing
  client.users.create({ params: { org: '' }, headers: { 'X-Tenant': '' } })
  // @ts-expect-error the route takes no body
  client.health({ body: {} })
  // @ts-expect-error the id is missing
  buildPath(shop.routes.users.get, { params: { org: '' } })
})

test('a required header may come from the client instead of the call', () => {
  const input = { params: { org: '' }, body: { tags: '' } }
  createClient(shop, { baseUrl: '', headers: async () => ({ 'x-tenant': '' }) }).users.create(input)
  // @ts-expect-error nobody supplies it
  client.users.create(input)
})

test('helpers name the input, output and errors of a route', () => {
  type Get = typeof shop.routes.users.get
  expectTypeOf<RouteInput<Get>['params']>().toEqualTypeOf<{ org: string; id: number }>()
  expectTypeOf<RouteOutput<Get>['id']>().toEqualTypeOf<string>()
  expectTypeOf<Extract<RouteError<Get>, { status: 404 }>['body']['code']>().toEqualTypeOf<
    'USER_NOT_FOUND' | 'NO_ORG' | 'NOT_FOUND'
  >()
})

test('every spelling of a path parameter is typed', () => {
  const at = <Path extends string>(path: Path) =>
    route({ method: 'GET', path, responses: { 204: null } })
  const [mixed, rest, optional] = [at('/{name}.{type}'), at('/:a/*rest'), at('/:id?')] as const
  expectTypeOf<keyof RouteInput<typeof mixed>['params']>().toEqualTypeOf<'name' | 'type'>()
  expectTypeOf<keyof RouteInput<typeof rest>['params']>().toEqualTypeOf<'a' | 'rest'>()
  expectTypeOf({}).toExtend<RouteInput<typeof optional>>()
})

test('an included contract takes the outer prefix and error format', async () => {
  const outer = defineContract({
    errorFormat: errorFormat(z.object({ error: z.string() }), ({ code }) => ({ error: code })),
    routes: { v2: group({ prefix: '/:region' }, shop) },
  })
  const result = await createClient(outer, { baseUrl: '' }).v2.health({ params: { region: 'eu' } })
  if (!result.ok) expectTypeOf(result.body).toEqualTypeOf<{ error: string }>()
})
