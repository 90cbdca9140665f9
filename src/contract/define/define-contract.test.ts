import {
  buildPath,
  cursorPage,
  cursorQuery,
  defineContract,
  form,
  group,
  idParams,
  listRoutes,
  offsetQuery,
  route,
  validate,
} from 'tenonkit'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'

const get = (path, more = {}) => route({ method: 'GET', path, responses: { 204: null }, ...more })
const security = { bearer: { type: 'http', scheme: 'bearer' } }

test('a route gets its name, its full path and what it inherits', () => {
  const { routes } = defineContract({
    prefix: '/api/',
    security,
    auth: 'bearer',
    tags: ['shop'],
    routes: {
      health: get('/health', { auth: false }),
      users: group(
        { prefix: '/users', tags: ['users'], errors: { GONE: { status: 410 } }, meta: { a: 1 } },
        { admin: { list: get('/', { meta: { b: 2 } }) } },
      ),
    },
  })
  expect(routes.health).toMatchObject({ path: '/api/health', auth: false })
  expect(routes.users.admin.list).toMatchObject({
    name: 'users.admin.list',
    path: '/api/users',
    auth: 'bearer',
    tags: ['shop', 'users'],
    errors: { GONE: { status: 410 } },
    meta: { a: 1, b: 2 },
  })
  expect([routes, routes.users, routes.health].every(Object.isFrozen)).toBe(true)
})

test('a contract may stand in another under several prefixes, and brings its schemes', () => {
  const inner = defineContract({ security, auth: 'bearer', routes: { me: get('/me') } })
  const outer = defineContract({
    routes: { v1: group({ prefix: '/v1' }, inner), v2: group({ prefix: '/v2' }, inner) },
  })
  expect(listRoutes(outer.routes).map(({ name, path, auth }) => [name, path, auth])).toEqual([
    ['v1.me', '/v1/me', 'bearer'],
    ['v2.me', '/v2/me', 'bearer'],
  ])
  expect(outer.security).toEqual(security)
  expect(inner.routes.me.path).toBe('/me')
})

test.each([
  [{ a: get('/:id'), bad: get('/{name}/') }, 'same method and path as "a"'],
  [{ a: get('/a'), bad: get('/a/:id?') }, 'same method and path as "a"'],
  [
    { bad: get('/:id', { params: z.object({ key: z.string() }) }) },
    '"key" in params but not in its path',
  ],
  [
    { bad: get('/:id/:key', { params: z.object({ id: z.string() }) }) },
    '"key" in its path but not in params',
  ],
  [{ bad: get('/:id?', { params: z.object({ id: z.string() }) }) }, 'optional "id"'],
  [{ bad: get('/', { auth: 'cookie' }) }, 'unknown scheme "cookie"'],
  [{ bad: get('/', { auth: [] }) }, 'empty list in auth'],
  [{ bad: get('/', { auth: { scheme: 'bearer', role: 'admin' } }) }, 'unknown option "role"'],
  [{ bad: get('/', { auth: { scheme: 'bearer', roles: [] } }) }, 'empty list of roles'],
  [{ bad: get('/', { auth: { all: ['bearer'], roles: ['admin'] } }) }, 'unknown option "roles"'],
  [{ bad: get('/', { auth: { scheme: 'bearer', roles: 'admin' } }) }, 'as lists'],
  [{ bad: get('/', { auth: true }) }, 'has true in auth'],
  [{ bad: get('/', { auth: ['bearer', false] }) }, 'has false in auth'],
  [{ bad: get('users') }, 'must start with "/"'],
  [{ bad: get('/*rest/more') }, 'must be the last segment'],
  [{ bad: get('/:id/:id') }, 'names "id" twice'],
  [{ bad: get('/a?b=1') }, 'cannot be read'],
  [{ bad: get('/', { body: z.string() }) }, 'Use QUERY or POST'],
  [{ bad: get('/', { method: 'FETCH' }) }, 'unknown method'],
  [{ bad: get('/', { query: { page: z.int() } }) }, 'not a Standard Schema'],
  [{ bad: get('/', { responses: {} }) }, 'no responses'],
  [{ bad: get('/', { responses: { ok: null } }) }, 'the response "ok"'],
  [{ bad: get('/', { responses: { 200: form(z.object({})) } }) }, 'only a request can be'],
  [{ bad: get('/', { errors: { FINE: { status: 200 } } }) }, 'from 400 to 599'],
  [{ bad: get('/', { limits: { bodyBytes: '1mb' } }) }, 'Give a number'],
  [{ bad: () => {} }, 'is not a route'],
])('a mistake is refused with the name of its route: $1', (routes, reason) => {
  const define = () => defineContract({ security, auth: false, routes })
  expect(define).toThrow(reason)
  expect(define).toThrow('"bad"')
})

test.each([
  { type: 'bearer' },
  { type: 'http' },
  { type: 'apiKey', in: 'Header', name: 'key' },
  { type: 'constructor' },
  'bearer',
  undefined,
])('the scheme %j is refused, since it does not say where its credential is', (key) => {
  expect(() => defineContract({ security: { key }, routes: {} })).toThrow('"key" is incomplete')
})

test('nothing is public by omission', () => {
  expect(() => defineContract({ security, routes: { open: get('/') } })).toThrow(
    /"open".*has no auth/,
  )
})

test('a misspelt option is refused, since it would not be enforced', () => {
  expect(() => get('/', { auht: 'bearer' })).toThrow('unknown option "auht"')
  expect(() => group({ auht: 'bearer' }, {})).toThrow('unknown option "auht"')
  expect(() => defineContract({ auht: 'bearer', routes: {} })).toThrow('unknown option "auht"')
})

describe('helpers that need no server', () => {
  const list = get('/:team/issues', {
    params: idParams({ team: 'integer' }),
    query: cursorQuery({
      maxLimit: 50,
      filters: z.object({ tag: z.array(z.string()).optional() }),
    }),
    responses: { 200: cursorPage(z.object({ id: z.int() })) },
  })

  test('buildPath encodes as a client does', () => {
    const query = { tag: ['a b', 'c&d'], cursor: undefined }
    expect(buildPath(list, { params: { team: 7 }, query })).toBe('/7/issues?tag=a%20b&tag=c%26d')
  })

  test('validate reads values or their text', async () => {
    expect(await validate.params(list, { team: '7' })).toEqual({ value: { team: 7 } })
    expect(await validate.query(list, '?tag=a')).toEqual({ value: { limit: 20, tag: ['a'] } })
    expect(await validate.query(get('/', { query: offsetQuery() }), { offset: 3 })).toEqual({
      value: { offset: 3, limit: 20 },
    })
  })

  test('validate reports what a server would', async () => {
    const paths = async (pending) =>
      (await pending).issues.map((issue) => [issue.in, ...issue.path].join('.'))
    expect(await paths(validate.params(list, { team: 0 }))).toEqual(['params.team'])
    expect(await paths(validate.query(list, { limit: 51 }))).toEqual(['query.limit'])
    const page = { items: [{ id: 'x' }], nextCursor: null }
    expect(await paths(validate.response(list, 200, page))).toEqual(['body.items.0.id'])
    expect(await paths(validate.response(list, 201, page))).toEqual(['body'])
  })
})
