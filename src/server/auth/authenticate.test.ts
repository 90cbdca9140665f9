import { defineContract, route } from 'tenonkit'
import { createServer, refuse } from 'tenonkit/server'
import { expect, test } from 'vitest'
import { z } from 'zod'

const USERS = {
  ada: { id: 'ada', roles: ['admin'], permissions: ['read', 'write'] },
  bob: { id: 'bob', roles: ['member'], permissions: ['read'] },
  text: { id: 'text', roles: 'not-admin' },
  nameless: { roles: ['admin'] },
}
const lookUp = async (name) => (Object.hasOwn(USERS, name) ? USERS[name] : null)

/** Who the handler saw, or the status of the refusal. */
async function outcome(...given) {
  const response = await ask(...given)
  return response.ok ? response.json() : response.status
}

function ask(auth, headers, query = '') {
  const contract = defineContract({
    security: {
      bearer: { type: 'http', scheme: 'bearer' },
      basic: { type: 'http', scheme: 'basic' },
      header: { type: 'apiKey', in: 'header', name: 'X-Key' },
      query: { type: 'apiKey', in: 'query', name: 'key' },
      cookie: { type: 'apiKey', in: 'cookie', name: 'sid' },
    },
    routes: {
      me: route({
        method: 'GET',
        path: '/',
        auth,
        query: z.strictObject({}),
        responses: { 200: z.string() },
      }),
    },
  })
  const basic = ({ username, password }) => (password === 'a:é' ? lookUp(username) : null)
  const server = createServer(contract, {
    logger: { error() {}, warn() {} },
    authenticate: { bearer: lookUp, header: lookUp, query: lookUp, cookie: lookUp, basic },
    handlers: { me: ({ user }) => ({ status: 200, body: user?.id ?? 'anonymous' }) },
  })
  return server.fetch(`http://localhost/?${query}`, { headers })
}

const bearer = (name) => ({ authorization: `Bearer ${name}` })
const basic = (text) => ({ authorization: `Basic ${Buffer.from(text).toString('base64')}` })

test.each([
  ['basic', basic('ada:a:é'), '', 'ada'],
  ['basic', basic('ada'), '', 401],
  ['basic', { authorization: 'Basic !' }, '', 401],
  ['header', { 'x-key': 'ada' }, '', 'ada'],
  ['query', {}, 'key=ada', 'ada'],
  ['query', {}, 'key=ada&key=bob', 401],
  ['cookie', { cookie: 'other=1; sid=ada' }, '', 'ada'],
  ['bearer', { 'x-key': 'ada' }, '', 401],
  [false, bearer('ada'), '', 'anonymous'],
])('%s reads %j %s', async (auth, headers, query, expected) => {
  expect(await outcome(auth, headers, query)).toBe(expected)
})

test.each([
  [{ roles: ['admin', 'member'] }, 'bob', 'bob'],
  [{ roles: ['admin'] }, 'bob', 403],
  [{ roles: ['admin'] }, 'text', 403],
  [{ permissions: ['read', 'write'] }, 'ada', 'ada'],
  [{ permissions: ['read', 'write'] }, 'bob', 403],
  [{ roles: ['member'], permissions: ['write'] }, 'ada', 403],
  [{ optional: true }, 'eve', 401],
  [{}, 'nameless', 500],
])('any one role and all permissions are needed: %j for %s', async (rights, name, expected) => {
  expect(await outcome({ scheme: 'bearer', ...rights }, bearer(name))).toBe(expected)
})

test('optional auth admits a caller without a credential', async () => {
  expect(await outcome({ scheme: 'bearer', optional: true }, {})).toBe('anonymous')
})

test('any one alternative will do', async () => {
  const auth = [{ scheme: 'bearer', roles: ['admin'] }, 'header']
  expect(await outcome(auth, { ...bearer('eve'), 'x-key': 'bob' })).toBe('bob')
  expect(await outcome(auth, bearer('bob'))).toBe(403)
})

test('a combination needs all of its schemes', async () => {
  const auth = { all: ['bearer', 'header'] }
  expect(await outcome(auth, { ...bearer('ada'), 'x-key': 'bob' })).toBe('ada')
  expect(await outcome(auth, bearer('ada'))).toBe(401)
})

test.each([
  [{}, 'Bearer realm="bearer", ApiKey realm="header"'],
  [{ 'x-key': 'eve' }, 'Bearer realm="bearer", ApiKey realm="header"'],
  [bearer('eve'), 'Bearer realm="bearer", error="invalid_token", ApiKey realm="header"'],
  [bearer('bob'), 'Bearer realm="bearer", error="insufficient_scope"'],
  [{ 'x-key': 'bob' }, null],
])('the challenge says what was wrong with a bearer token: %j', async (headers, challenge) => {
  const auth = ['bearer', 'header'].map((scheme) => ({ scheme, roles: ['admin'] }))
  expect((await ask(auth, headers)).headers.get('www-authenticate')).toBe(challenge)
})

/** A server whose one route admits any caller with a credential, and then gives this reply. */
function answering(auth, me) {
  const security = {
    bearer: { type: 'http', scheme: 'bearer' },
    basic: { type: 'http', scheme: 'basic' },
  }
  const errors = { WRONG_PASSWORD: { status: 401 } }
  const responses = { 204: null, 401: null }
  const routes = { me: route({ method: 'GET', path: '/', auth, errors, responses }) }
  const admit = () => USERS.ada
  const server = createServer(defineContract({ security, routes }), {
    authenticate: { bearer: admit, basic: admit },
    handlers: { me },
  })
  return (headers) => server.fetch('http://localhost/', { headers })
}

test.each([
  ['bearer', () => Promise.reject(refuse('UNAUTHENTICATED')), 'Bearer realm="bearer"'],
  ['bearer', () => ({ status: 401 }), 'Bearer realm="bearer"'],
  ['bearer', () => ({ status: 401, headers: { 'WWW-Authenticate': 'Own a="b"' } }), 'Own a="b"'],
  [false, ({ fail }) => fail('WRONG_PASSWORD'), 'Custom realm="api"'],
])("a handler's 401 has a challenge too: %#", async (auth, handler, challenge) => {
  const { status, headers } = await answering(auth, handler)(bearer('ada'))
  expect([status, headers.get('www-authenticate')]).toEqual([401, challenge])
})

test.each([
  ['ada:a b', 204],
  ['ada\n:a', 401],
  ['ada:a\0', 401],
  ['ada:\x7f', 401],
])('Basic credentials hold no control character: %j', async (text, status) => {
  expect((await answering('basic', () => ({ status: 204 }))(basic(text))).status).toBe(status)
})
