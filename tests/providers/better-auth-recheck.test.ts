import { betterAuth } from 'better-auth'
import { memoryAdapter } from 'better-auth/adapters/memory'
import { betterAuthSession } from 'tenonkit/auth'
import { expect, test } from 'vitest'
import { SECRET, stopClock } from '../support/auth-server.js'

test('the check of an open stream renews no session, and sees past the cookie cache', async () => {
  const wait = stopClock()
  const tables = { user: [], session: [], account: [], verification: [] }
  const auth = betterAuth({
    baseURL: 'http://localhost',
    secret: SECRET,
    database: memoryAdapter(tables),
    emailAndPassword: { enabled: true },
    session: { cookieCache: { enabled: true, maxAge: 3 * 86_400 } },
    telemetry: { enabled: false },
    logger: { disabled: true },
  })
  const body = { name: 'Ada', email: 'ada@example.com', password: 'analytical engine' }
  const { headers } = await auth.api.signUpEmail({ body, returnHeaders: true })
  const cookie = headers
    .getSetCookie()
    .map((line) => line.split(';')[0])
    .join('; ')
  const header = (name) => (name === 'cookie' ? cookie : undefined)
  const check = (isRecheck) => betterAuthSession(auth)('', { header, setCookie() {}, isRecheck })

  const { expiresAt } = tables.session[0]
  wait(2 * 86_400_000)
  expect(await check(true)).toMatchObject({ claims: { name: 'Ada' } })
  expect(tables.session[0].expiresAt).toEqual(expiresAt)
  tables.session.length = 0
  expect([await check(false), await check(true)]).toEqual([expect.anything(), null])
})
