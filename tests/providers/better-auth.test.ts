import { betterAuth } from 'better-auth'
import { memoryAdapter } from 'better-auth/adapters/memory'
import { admin, bearer } from 'better-auth/plugins'
import { defineContract, route } from 'tenonkit'
import { betterAuthRoutes, betterAuthSession } from 'tenonkit/auth'
import { serve } from 'tenonkit/node'
import { createServer } from 'tenonkit/server'
import { expect, onTestFinished, test, vi } from 'vitest'
import { z } from 'zod'
import { BEARER, SECRET, silent, stopClock, withCookies } from '../support/auth-server.js'

const responses = { 200: z.object({ email: z.string(), roles: z.array(z.string()) }) }
const contract = defineContract({
  security: {
    cookie: { type: 'apiKey', in: 'cookie', name: 'better-auth.session_token' },
    bearer: BEARER,
  },
  auth: ['bearer', 'cookie'],
  routes: { me: route({ method: 'POST', path: '/me', responses }) },
})

async function signedUp(baseURL = 'http://localhost', basePath = '/api/auth') {
  const tables = { user: [], session: [], account: [], verification: [] }
  const auth = betterAuth({
    baseURL,
    basePath,
    secret: SECRET,
    database: memoryAdapter(tables),
    emailAndPassword: { enabled: true },
    plugins: [admin(), bearer()],
    telemetry: { enabled: false },
    logger: { disabled: true },
  })
  const session = betterAuthSession(auth)
  const server = createServer(contract, {
    authenticate: { cookie: session, bearer: session },
    handlers: { me: ({ user }) => ({ status: 200, body: { ...user.claims, roles: user.roles } }) },
    plugins: [betterAuthRoutes(auth)],
    logger: silent,
  })
  const { url, close } = await serve(server, { port: 0, hostname: '127.0.0.1' })
  onTestFinished(() => close())
  const jar = withCookies(fetch)
  const post = (path, body, headers = {}) =>
    jar.fetch(url + path, {
      method: 'POST',
      headers: {
        origin: baseURL,
        'sec-fetch-site': 'same-origin',
        'content-type': 'application/json',
        ...headers,
      },
      body: JSON.stringify(body),
    })
  const made = await post(`${basePath}/sign-up/email`, {
    name: 'Ada',
    email: 'ada@example.com',
    password: 'analytical engine',
  })
  expect(made.status).toBe(200)
  const me = (headers?) => post('/me', undefined, headers)
  return { auth, tables, post, me, cookies: jar.cookies, token: made.headers.get('set-auth-token') }
}

test.each([
  ['http://localhost', '/api/auth', 'better-auth.session_token'],
  ['https://shop.example', '/login', '__Secure-better-auth.session_token'],
])('at %s%s, a user signs up, calls and signs out', async (baseURL, basePath, cookie) => {
  const { me, post, tables, cookies } = await signedUp(baseURL, basePath)
  tables.user[0].role = 'admin,editor'
  expect(await (await me()).json()).toEqual({
    email: 'ada@example.com',
    roles: ['admin', 'editor'],
  })
  const value = cookies.get(cookie)
  expect((await post(`${basePath}/sign-out`, {})).status).toBe(200)
  expect(cookies.size).toBe(0)
  cookies.set(cookie, value)
  expect((await me()).status).toBe(401)
  expect((await (await post(`${basePath}x/sign-out`, {})).json()).code).toBe('NOT_FOUND')
})

test('another site can use a token, but not the cookie, even beside a bad token', async () => {
  const { me, token } = await signedUp()
  const statusWith = async (headers) =>
    (await me({ 'sec-fetch-site': 'cross-site', ...headers })).status
  expect(await statusWith({ authorization: `Bearer ${token}` })).toBe(200)
  expect(await statusWith({})).toBe(403)
  expect(await statusWith({ authorization: 'Bearer not.valid' })).toBe(403)
})

test('a renewed cookie reaches the browser', async () => {
  const wait = stopClock()
  const { me } = await signedUp()
  wait(2 * 86_400_000)
  expect((await me()).headers.get('set-cookie')).toMatch(/session_token=.+Max-Age=604800/)
})

test('a database that is down gives 503', async () => {
  const { me, auth } = await signedUp()
  vi.spyOn((await auth.$context).adapter, 'findOne').mockRejectedValueOnce(new Error('down'))
  expect([(await me()).status, (await me()).status]).toEqual([503, 200])
})

test('its routes have a limit on the size of a body', async () => {
  const { post } = await signedUp()
  expect((await post('/api/auth/sign-in/email', { email: 'a'.repeat(4 * 2 ** 20) })).status).toBe(
    413,
  )
})
