import { defineContract, route } from 'tenonkit'
import { cors, createServer } from 'tenonkit/server'
import { describe, expect, test } from 'vitest'
import { BEARER, COOKIE, whoAmI } from '../../../tests/support/auth-server.js'

const admit = (credential) => (credential === 'bad' ? null : { id: 'ada' })
const cookie = '__Host-session=good'
const elsewhere = { origin: 'https://other.example', 'sec-fetch-site': 'cross-site' }

describe('an unsafe request with a cookie', () => {
  const { send } = whoAmI(admit, COOKIE)

  test.each([
    [200, {}],
    [200, { 'sec-fetch-site': 'same-origin', origin: 'https://public.example' }],
    [200, { 'sec-fetch-site': 'none' }],
    [200, { origin: 'http://localhost' }],
    [200, { referer: 'http://localhost/page' }],
    [403, elsewhere],
    [403, { 'sec-fetch-site': 'cross-site' }],
    [403, { 'sec-fetch-site': 'same-site', origin: 'https://localhost' }],
    [403, { origin: 'http://localhost:8080' }],
    [403, { origin: 'http://localhost.other.example' }],
    [403, { origin: 'null' }],
    [403, { referer: 'https://other.example/localhost' }],
  ])('gets %i with %j', async (status, headers) => {
    expect((await send({ cookie, ...headers }, 'POST')).status).toBe(status)
  })

  test.each([
    'application/json',
    'text/plain',
    'application/x-www-form-urlencoded',
    'multipart/form-data',
  ])('is refused from another site as %s', async (type) => {
    const { user } = await send({ cookie, ...elsewhere, 'content-type': type }, 'POST')
    expect(user).toMatchObject({ code: 'FORBIDDEN', detail: expect.stringContaining('cors(') })
  })

  test('includes the opening of a WebSocket, but no other GET', async () => {
    expect((await send({ cookie, ...elsewhere })).status).toBe(200)
    expect((await send({ cookie, ...elsewhere, upgrade: 'WebSocket' })).status).toBe(403)
  })

  test.each([
    [200, { origin: 'https://other.example', credentials: true }],
    [403, { origin: 'https://third.example', credentials: true }],
    [403, { origin: 'https://other.example' }],
    [403, {}],
  ])('gets %i under cors(%j)', async (status, options) => {
    const { send } = whoAmI(admit, COOKIE, { plugins: [cors(options)] })
    expect((await send({ cookie, ...elsewhere }, 'POST')).status).toBe(status)
  })
})

test('Basic, which a browser also sends by itself, is protected too', async () => {
  const { send } = whoAmI(admit, { type: 'http', scheme: 'Basic' })
  const authorization = `Basic ${btoa('ada:password')}`
  expect((await send({ authorization }, 'POST')).status).toBe(200)
  expect((await send({ authorization, ...elsewhere }, 'POST')).status).toBe(403)
})

test('a token counts from any site, a cookie beside it does not, and a stale cookie is none', async () => {
  const contract = defineContract({
    security: { cookie: COOKIE, bearer: BEARER },
    auth: [{ scheme: 'cookie', optional: true }, 'bearer'],
    routes: { act: route({ method: 'DELETE', path: '/', responses: { 204: null } }) },
  })
  const users = []
  const server = createServer(contract, {
    authenticate: { cookie: admit, bearer: (id) => admit(id) && { id } },
    handlers: {
      act({ user }) {
        users.push(user?.id)
        return { status: 204 }
      },
    },
  })
  const statusOf = async (headers) =>
    (
      await server.fetch('http://localhost/', {
        method: 'DELETE',
        headers: { ...elsewhere, ...headers },
      })
    ).status

  expect(await statusOf({ cookie, authorization: 'Bearer token' })).toBe(204)
  expect(await statusOf({ cookie, authorization: 'Bearer bad' })).toBe(403)
  expect(await statusOf({ cookie })).toBe(403)
  expect(await statusOf({})).toBe(204)
  expect(await statusOf({ cookie: '__Host-session=bad' })).toBe(204)
  expect(await statusOf({ authorization: 'Bearer bad' })).toBe(401)
  expect(users).toEqual(['token', undefined, undefined])
})

test.each([
  ['__Host-session=good', 200],
  ['a=1; __Host-session=good; b=2', 200],
  ['__Host-session=good; __Host-session=other', 401],
  ['__Secure-__Host-session=good', 401],
  ['%5F_Host-session=good', 401],
  ['\u00a0__Host-session=good', 401],
])('the cookie header %j gets %i', async (header, status) => {
  expect((await whoAmI(admit, COOKIE).send({ cookie: header })).status).toBe(status)
})

test('setCookie reaches a refusal too, keeps it from shared caches, and takes one line only', async () => {
  const clearing = (line) =>
    whoAmI((_, { setCookie }) => void setCookie(line), COOKIE).send({ cookie })
  const { status, headers } = await clearing('old=; Max-Age=0')
  expect([status, headers.getSetCookie(), headers.get('cache-control')]).toEqual([
    401,
    ['old=; Max-Age=0'],
    'private',
  ])
  expect((await clearing('a=1\r\nx-other: 1')).status).toBe(500)
})
