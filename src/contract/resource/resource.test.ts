import { Ajv2020 } from 'ajv/dist/2020.js'
import { type } from 'arktype'
import { cursorPage, defineContract, ndjson, resource, route, sse } from 'tenonkit'
import { byLevel } from 'tenonkit/auth'
import { createClient, unwrap, validateResponses } from 'tenonkit/client'
import { toOpenApi } from 'tenonkit/openapi'
import { policies } from 'tenonkit/policies'
import { createServer } from 'tenonkit/server'
import * as v from 'valibot'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { z as z3 } from 'zod/v3'
import { BEARER, silent } from '../../../tests/support/auth-server.js'

const Team = resource({ public: { name: z.string() }, admin: { budget: z.number() } })
const User = resource(
  {
    public: {
      id: z.string(),
      bio: z.string().optional(),
      teams: Team.array(),
      lead: Team.nullable(),
    },
    authenticated: { joined: z.date(), address: type({ city: 'string' }) },
    billing: { card: z.string() },
    admin: { note: z.string() },
  },
  { billing: { permissions: ['billing:read'] } },
)

const team = { name: 'Core', budget: 9 }
const joined = new Date('2024-01-01')
const row = {
  id: 'ada',
  teams: [team],
  lead: team,
  joined,
  address: { city: 'Oslo', door: 1 },
  card: '4242',
  note: 'VIP',
  hash: 'x',
}
const open = { id: 'ada', teams: [{ name: 'Core' }], lead: { name: 'Core' } }
const member = { ...open, joined, address: { city: 'Oslo' } }
const seenBy = {
  nobody: open,
  member,
  clerk: { ...member, card: '4242' },
  admin: { ...member, teams: [team], lead: team, note: 'VIP' },
}
const users = {
  member: { id: 1 },
  clerk: { id: 2, permissions: ['billing:read'] },
  admin: { id: 3, roles: ['admin'] },
}

const get = (path, body, more = {}) =>
  route({ method: 'GET', path, responses: { 200: body }, ...more })
const contract = defineContract({
  security: { bearer: BEARER },
  auth: { scheme: 'bearer', optional: true },
  routes: {
    one: get('/one', User),
    page: get('/page', cursorPage(User)),
    events: get('/events', sse({ user: User })),
    lines: get('/lines', ndjson(User, { final: Team })),
    kept: get('/kept', User, { cache: { ttlMs: 600_000, shared: true } }),
    card: get('/card', User.view('public').array()),
    full: get('/full', User.view('admin', 'billing'), {
      query: z.object({ omit: z.string().optional() }),
    }),
    split: get('/split', User),
    failing: get('/failing', User, { errors: { GONE: { status: 410, data: User } } }),
  },
})
const reply = (body) => ({ status: 200, body })
async function* produce(item) {
  yield item
  return team
}
const server = createServer(contract, {
  authenticate: { bearer: (name) => users[name] },
  plugins: [policies()],
  logger: silent,
  handlers: {
    one: () => reply(row),
    page: () => reply({ items: [row], nextCursor: null }),
    events: () => reply(produce({ event: 'user', data: row })),
    lines: () => reply(produce(row)),
    kept: () => reply(row),
    card: () => reply([row]),
    full: ({ query }) => reply({ ...row, [query.omit]: undefined }),
    split: byLevel(contract.routes.split, {
      admin: () => reply({ ...row, bio: 'admin' }),
      authenticated: ({ user }) => reply({ ...row, bio: `user ${user.id}` }),
      public: () => reply({ ...open, bio: 'public' }),
    }),
    failing: ({ fail }) => fail('GONE', row),
  },
})
const headersOf = (name) => (name in users ? { authorization: `Bearer ${name}` } : {})
const clientOf = (name) =>
  createClient(contract, {
    baseUrl: 'http://localhost',
    fetch: server.fetch,
    headers: headersOf(name),
    plugins: [validateResponses()],
  })

describe.each(Object.entries(seenBy))('%s', (name, expected) => {
  const client = clientOf(name)

  test('gets the fields of their levels: nested, in lists, in pages and in-process', async () => {
    expect(await unwrap(client.one())).toStrictEqual(expected)
    expect((await unwrap(client.page())).items).toStrictEqual([expected])
    expect((await server.call(contract.routes.one, { user: users[name] })).body).toStrictEqual(
      expected,
    )
  })

  test('gets the same in streams', async () => {
    const seen = []
    for await (const { data } of await unwrap(client.events())) seen.push(data)
    const lines = await unwrap(client.lines())
    for await (const line of lines) seen.push(line)
    expect([...seen, await lines.final]).toStrictEqual([expected, expected, expected.lead])
  })

  test('gets the same from a shared cache that others have filled', async () => {
    for (const other of Object.keys(seenBy).reverse()) await clientOf(other).kept()
    const { body, headers } = await client.kept()
    expect([body, headers.get('cache-status')]).toStrictEqual([expected, 'tenon; hit'])
  })

  test('gets what a named view shows, and only public fields in an error', async () => {
    expect(await unwrap(client.card())).toStrictEqual([open])
    expect(await unwrap(client.full())).toStrictEqual({ ...seenBy.admin, card: '4242' })
    expect((await client.failing()).body.data).toStrictEqual(open)
  })

  test('gets bytes that OpenAPI describes', async () => {
    const { paths, components } = toOpenApi(contract)
    const ajv = new Ajv2020({ strict: false, validateFormats: false })
    for (const path of ['/one', '/page', '/card', '/full']) {
      const { schema } = paths[path].get.responses[200].content['application/json']
      const response = await server.fetch(`http://localhost${path}`, { headers: headersOf(name) })
      expect(ajv.validate({ ...schema, components }, await response.json())).toBe(true)
    }
  })
})

test('OpenAPI says which fields need what, and leaves them out of a narrower view', () => {
  const { paths, components } = toOpenApi(contract)
  function schemaAt(path) {
    const { schema } = paths[path].get.responses[200].content['application/json']
    return schema.$ref ? components.schemas[schema.$ref.split('/').pop()] : schema
  }
  expect(schemaAt('/one')).toMatchObject({
    required: ['id', 'teams', 'lead'],
    'x-access-levels': {
      authenticated: { fields: ['joined', 'address'] },
      billing: { permissions: ['billing:read'], fields: ['card'] },
      admin: { roles: ['admin'], fields: ['note'] },
    },
  })
  expect(schemaAt('/full').required).toContain('note')
  expect(Object.keys(schemaAt('/card').items.properties)).toEqual(['id', 'bio', 'teams', 'lead'])
})

test('a view requires its fields', async () => {
  expect((await clientOf('admin').full({ query: { omit: 'note' } })).status).toBe(500)
})

test('byLevel picks the highest level that has a handler', async () => {
  const bios = Object.keys(seenBy).map(async (name) => (await unwrap(clientOf(name).split())).bio)
  expect(await Promise.all(bios)).toEqual(['public', 'user 1', 'user 2', 'admin'])
})

test('two fields whose shapes name their definitions alike keep their own', async () => {
  const chain = (key) => {
    const Link = z.object({ [key]: z.string(), next: z.lazy(() => Link).optional() })
    return z.array(Link)
  }
  const only = get('/', resource({ public: { a: chain('x'), b: chain('y') } }))
  const body = { a: [{ x: '1', next: { x: '2' } }], b: [{ y: '3', next: { y: '4' } }] }
  const server = createServer(defineContract({ routes: { only } }), {
    handlers: { only: () => reply(body) },
  })
  expect(await (await server.fetch('http://localhost/')).json()).toEqual(body)
})

test.each([
  [() => resource({ admn: { a: z.string() } }), /level "admn", but not who has it/],
  [() => resource({ staff: { a: z.string() } }, { staff: { permissions: [] } }), /not who has it/],
  [
    () => resource({ staff: { a: z.string() } }, { staff: { role: ['x'] } }),
    /unknown option "role"/,
  ],
  [() => resource({ public: { a: z.string() }, admin: { a: z.string() } }), /two levels/],
  [() => resource({ public: z.object({}) }), /is a schema/],
  [() => resource({ public: { a: 'string' } }), /not a schema/],
  [() => User.view('root'), /no view "root"/],
  [() => User.view('admin').view('public'), /on a view/],
  [
    () => defineContract({ routes: { a: get('/', null, { method: 'POST', body: User }) } }),
    /Name a view/,
  ],
  [
    () => byLevel(contract.routes.one, { public: reply, root: reply }),
    /authenticated, billing, admin/,
  ],
])('a mistake is named (%#)', (make, message) => {
  expect(make).toThrow(message)
})

test.each([
  ['z.object', (one) => z.object({ one }), (one) => ({ one })],
  ['z.array', z.array, (one) => [one]],
  ['z.union', (one) => z.union([z.null(), one]), (one) => one],
  ["Zod 3's object", (one) => z3.object({ one }), (one) => ({ one })],
  ["Valibot's object", (one) => v.object({ one }), (one) => ({ one })],
])('inside %s, a resource sends nothing, and the log has the remedy', async (_, wrap, around) => {
  const only = get('/', wrap(resource({ public: {}, admin: { pay: z.number() } })))
  const errors = []
  const server = createServer(defineContract({ routes: { only } }), {
    handlers: { only: () => reply(around({ pay: 1 })) },
    onError: ({ message }) => errors.push(message),
    logger: silent,
  })
  expect((await server.fetch('http://localhost/')).status).toBe(500)
  expect(errors).toEqual([expect.stringContaining('resource({ public: {')])
})
