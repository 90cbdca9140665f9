import { defineContract, group, listRoutes, validate } from 'tenonkit'
import { createClient } from 'tenonkit/client'
import { toOpenApi } from 'tenonkit/openapi'
import { createServer } from 'tenonkit/server'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { procedure, procedures } from './index.js'

const reads = procedure().query(() => {})
const writes = procedure().mutation(() => {})
const echo = (input) => procedure().input(input).output(z.unknown())

const table = ({ contract }) =>
  listRoutes(contract.routes).map(({ name, method, path }) => `${name}: ${method} ${path}`)

function serve({ contract, handlers }, options = {}) {
  const server = createServer(contract, { ...options, handlers })
  const send = async (method, path, body?) => {
    const headers = { 'content-type': 'application/json', authorization: 'Bearer ann' }
    const init = { method, headers, body: JSON.stringify(body) }
    const response = await server.fetch(`http://localhost${path}`, init)
    return { status: response.status, body: await response.json().catch(() => undefined) }
  }
  return {
    send,
    client: createClient(contract, { baseUrl: 'http://localhost', fetch: server.fetch }),
  }
}

describe('names', () => {
  test.each([
    ['get', reads, 'GET /users/:id', 204],
    ['getUser', reads, 'GET /users/:id', 204],
    ['list', reads, 'GET /users', 204],
    ['find_all', reads, 'GET /users', 204],
    ['create', writes, 'POST /users', 201],
    ['addUser', writes, 'POST /users', 201],
    ['update', writes, 'PUT /users/:id', 204],
    ['edit', writes, 'PUT /users/:id', 204],
    ['patch', writes, 'PATCH /users/:id', 204],
    ['delete', writes, 'DELETE /users/:id', 204],
    ['remove', writes, 'DELETE /users/:id', 204],
  ])('%s is served by convention', async (name, member, endpoint, status) => {
    const users = procedures('users', { [name]: member })
    expect(table(users)).toEqual([`${name}: ${endpoint}`])
    const [method, path] = endpoint.replace(':id', '7').split(' ')
    expect((await serve(users).send(method, path)).status).toBe(status)
  })

  test('rest() overrides the method, the path or both, with or without the resource', () => {
    const at = (rest) => procedure().rest(rest)
    const users = procedures('users', {
      getMe: at({ path: '/me' }).query(() => {}),
      update: at({ method: 'POST' }).mutation(() => {}),
      ban: at({ path: '/users/:id/ban' }).mutation(() => {}),
      search: at({ method: 'POST', path: '/search' }).query(() => {}),
    })
    expect(table(users)).toEqual([
      'getMe: GET /users/me',
      'update: POST /users/:id',
      'ban: POST /users/:id/ban',
      'search: POST /users/search',
    ])
  })

  test('parents nest, and shortcuts leave them out of the routes of one item', async () => {
    const get = procedure().query(({ params }) => params)
    const parent = ['/orgs/:org', 'categories', 'boxes']
    const tasks = procedures('tasks', { get, list: reads }, { parent, shortcuts: true })
    const base = '/orgs/:org/categories/:categoryId/boxes/:boxId/tasks'
    expect(table(tasks)).toEqual([
      `get: GET ${base}/:id`,
      `list: GET ${base}`,
      'shortcuts.get: GET /tasks/:id',
    ])
    expect((await serve(tasks).send('GET', '/tasks/1')).body).toEqual({ id: '1' })
  })

  test.each([
    [{ getaway: reads }, /"users.getaway" fits no convention.*\.rest/],
    [{ address: writes }, /fits no convention/],
    [{ list: reads, findAll: reads }, /"users.list" and "users.findAll" are both GET \/users\./],
    [{ get: writes }, /is a mutation, but would be served by GET/],
    [{ create: reads }, /is a query, but would be served by POST/],
    [{ get: procedure() }, /not a finished procedure/],
    [{ list: echo(z.string()).query(() => 1) }, /must be an object/],
  ])('a mistake is explained: %#', (members, message) => {
    expect(() => procedures('users', members)).toThrow(message)
  })
})

describe('the flat input', () => {
  const update = (input, options?) =>
    procedures('users', { update: echo(input).mutation((call) => call.input) }, options)

  test.each([
    ['named', z.object({ id: z.int(), name: z.string() }), { id: 7, name: 'a' }],
    ['strict', z.strictObject({ id: z.int(), name: z.string() }), { id: 7, name: 'a' }],
    ['not named', z.looseObject({ name: z.string() }), { name: 'a' }],
    [
      'in a union',
      z.union([
        z.object({ id: z.int(), age: z.int() }),
        z.object({ id: z.int(), name: z.string() }),
      ]),
      { id: 7, name: 'a' },
    ],
  ])('a body field never replaces a parameter that is %s', async (_, schema, input) => {
    const reply = await serve(update(schema)).send('PUT', '/users/7', { id: 1, name: 'a' })
    expect(reply).toEqual({ status: 200, body: input })
  })

  test('nor does a query field, nor one that stands for an absent or an outer parameter', async () => {
    const input = z.object({ id: z.string().optional(), tenant: z.string(), page: z.int() })
    const get = echo(input)
      .rest({ path: '/:id?' })
      .query((call) => call.input)
    const { routes, handlers } = procedures('users', { get })
    const contract = defineContract({ routes: group({ prefix: '/:tenant' }, routes) })
    const { body } = await serve({ contract, handlers }).send(
      'GET',
      '/a/users?tenant=b&id=1&page=2',
    )
    expect(body).toEqual({ tenant: 'a', page: 2 })
  })

  test('the schema runs once, on the whole, and issues name their part', async () => {
    let runs = 0
    const schema = z
      .object({ id: z.int().min(1), at: z.date() })
      .refine(async () => ++runs)
      .transform(({ id, at }) => `${id} ${at.getTime()}`)
    const { send } = serve(update(schema))
    expect((await send('PUT', '/users/7', { at: new Date(5) })).body).toBe('7 5')
    expect(runs).toBe(1)
    const { issues } = (await send('PUT', '/users/0', { at: 1 })).body
    expect(issues.map((issue) => [issue.in, ...issue.path])).toEqual([
      ['params', 'id'],
      ['body', 'at'],
    ])
    expect((await send('PUT', '/users/7', [])).status).toBe(400)
  })

  test('clients, validators and OpenAPI see ordinary parts', async () => {
    const users = update(z.object({ id: z.int(), name: z.string() }).meta({ id: 'User' }))
    const call = { params: { id: 7 }, body: { name: 'a' } }
    expect((await serve(users).client.update(call)).body).toEqual({ id: 7, name: 'a' })

    const route = users.contract.routes.update
    expect((await validate.body(route, call.body)).issues).toBeUndefined()
    expect((await validate.body(route, {})).issues).toMatchObject([{ path: ['name'] }])

    const { put } = toOpenApi(users.contract).paths['/users/{id}']
    expect(put.parameters).toMatchObject([{ name: 'id', in: 'path', schema: { type: 'integer' } }])
    expect(put.requestBody.content['application/json'].schema).toEqual({
      type: 'object',
      properties: { name: { type: 'string' } },
      required: ['name'],
    })
  })
})

test('auth, middleware, guards, errors and the output are those of the pipeline', async () => {
  const get = procedure()
    .auth('bearer')
    .input(z.object({ id: z.string() }))
    .use(({ input }, next) => next({ owner: input.id }))
    .guard(({ ctx, user, input }) => ctx.owner === user.id || input.id === 'gone')
    .errors({ GONE: { status: 410 } })
    .output(z.object({ id: z.string(), db: z.string() }))
    .query(({ input, ctx, fail }) => {
      if (input.id === 'gone') throw fail('GONE')
      return { id: input.id, db: ctx.db, secret: 1 }
    })
  const security = { bearer: { type: 'http', scheme: 'bearer' } }
  const { send, client } = serve(procedures('users', { get }, { security }), {
    context: () => ({ db: 'db' }),
    authenticate: { bearer: (id) => ({ id }) },
  })
  expect((await send('GET', '/users/ann')).body).toEqual({ id: 'ann', db: 'db' })
  expect((await send('GET', '/users/bob')).status).toBe(403)
  expect((await send('GET', '/users/gone')).body).toMatchObject({ status: 410, code: 'GONE' })
  expect((await client.get({ params: { id: 'ann' } })).status).toBe(401)
})
