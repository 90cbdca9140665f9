import { hashSync } from 'bcryptjs'
import { defineContract } from 'tenonkit'
import { createAccounts, memoryUsers, verifyPassword } from 'tenonkit/auth/accounts'
import { accountRoutes } from 'tenonkit/auth/contract'
import { refreshToken, unwrap } from 'tenonkit/client'
import { toOpenApi } from 'tenonkit/openapi'
import { memoryStore } from 'tenonkit/stores'
import { describe, expect, test } from 'vitest'
import {
  accountsApp,
  ada,
  appWithAda,
  bearing,
  passwordHash,
} from '../../../tests/support/accounts-app.js'
import { BEARER, stopClock, whoAmI } from '../../../tests/support/auth-server.js'

describe('registering', () => {
  test('logs in, and takes nothing from the body but the profile', async () => {
    const { device, users } = accountsApp({ roles: ['member'] })
    const browser = device()
    const body = { ...ada, email: ' Ada@Example.com', name: 'Ada', roles: ['admin'], id: '1' }
    const { user } = await unwrap(browser.register({ body }))
    expect(user).toEqual({
      id: expect.any(String),
      email: ada.email,
      emailVerified: false,
      roles: ['member'],
    })
    expect(await unwrap(browser.me())).toEqual(user)
    const stored = await users.findById(user.id)
    expect(stored.profile).toEqual({ name: 'Ada' })
    expect(stored.passwordHash).toMatch(/^\$argon2id\$v=19\$m=19456,t=2,p=1\$/)
    expect((await device().register({ body: ada })).body.code).toBe('EMAIL_TAKEN')
  })

  test.each([
    [{ password: 'short' }, 422, /12 characters/],
    [{ password: 'aaaaaaaaaaaaaaaa' }, 422, /more kinds/],
    [{ password: 'ADA@example.com' }, 422, /email address/],
    [{ password: 'password1234' }, 422, /breach/],
    [{ password: 'my shop password' }, 422, /our name/],
    [{ password: 'the check is down' }, 503, /is down/],
    [{ password: 'xyzw'.repeat(300) }, 400, /1024/],
    [{ email: 'ada@example.com\r\nbcc: eve@example.com' }, 400, /email address/],
    [{ email: 'ada@example.com,eve' }, 400, /email address/],
  ])('refuses bad input (%#)', async (change, status, message) => {
    const passwords = {
      isBreached: async (text) =>
        text.includes('down') ? Promise.reject() : text === 'password1234',
      check: (text) => (text.includes('shop') ? ['Leave our name out.'] : []),
    }
    const result = await accountsApp({ passwords })
      .device()
      .register({ body: { ...ada, ...change } })
    expect([result.status, JSON.stringify(result.body)]).toEqual([
      status,
      expect.stringMatching(message),
    ])
  })
})

describe('registering by a mailed link', () => {
  async function linksFor(...emails) {
    const mails = []
    const app = await appWithAda({ sendRegistration: (mail) => mails.push(mail) })
    const replies = []
    for (const email of emails) {
      const { status, body } = await app.device().requestRegistration({ body: { email } })
      replies.push([status, body])
      await app.server.settled()
    }
    const register = (token, more = {}) =>
      app.device().register({ body: { token, password: ada.password, ...more } })
    return { ...app, mails, replies, register }
  }

  test('tells only the owner of an address that it is taken', async () => {
    stopClock()
    const { mails, replies, register } = await linksFor(ada.email, 'Eve@example.com', ada.email)
    expect(replies).toEqual(Array(3).fill([202, undefined]))
    expect(mails.map(({ email }) => email)).toEqual([ada.email, 'eve@example.com'])
    expect((await register(undefined, { email: ada.email })).body.code).toBe('VALIDATION_FAILED')
    expect((await register(mails[0].token)).body.code).toBe('EMAIL_TAKEN')
  })

  test('makes one verified account, for the address that was mailed', async () => {
    const { mails, register, users } = await linksFor('eve@example.com')
    const [{ token }] = mails
    expect((await register(token, { password: 'weak' })).status).toBe(422)
    const { user } = await unwrap(register(token, { email: 'bob@example.com', name: 'Eve' }))
    expect(user).toMatchObject({ email: 'eve@example.com', emailVerified: true })
    expect((await users.findById(user.id)).profile).toEqual({ name: 'Eve' })
    await users.remove(user.id)
    expect((await register(token)).body.code).toBe('INVALID_REGISTRATION_TOKEN')
  })

  test('takes neither a reset link nor one that has expired', async () => {
    const wait = stopClock()
    const { mails, register, resetToken } = await linksFor('eve@example.com')
    expect((await register(await resetToken())).body.code).toBe('INVALID_REGISTRATION_TOKEN')
    wait(1_800_001)
    expect((await register(mails[0].token)).body.code).toBe('INVALID_REGISTRATION_TOKEN')
  })
})

describe('logging in', () => {
  test('by cookie, lasts until logout, and follows the account', async () => {
    const { device, users, id } = await appWithAda()
    const browser = device()
    const { body, headers } = await browser.login({ body: { ...ada, remember: true } })
    expect([body.tokens, headers.get('cache-control')]).toEqual([undefined, 'no-store'])
    expect(headers.get('set-cookie')).toContain('Max-Age=')
    await users.update(id, { roles: ['admin'] })
    expect((await unwrap(browser.me())).roles).toEqual(['admin'])

    const cookie = [...browser.cookies][0].join('=')
    await unwrap(browser.logout())
    expect([browser.cookies.size, (await device().me({ headers: { cookie } })).status]).toEqual([
      0, 401,
    ])
  })

  test('by tokens, is kept up by the client plugin until logout', async () => {
    const wait = stopClock()
    const { device, login } = await appWithAda()
    let { tokens } = await unwrap(login({ tokens: true }))
    const refresh = async () => {
      tokens = (await app.refresh({ body: { refreshToken: tokens.refreshToken } })).body
    }
    const app = device({ plugins: [refreshToken({ token: () => tokens.accessToken, refresh })] })
    wait(3_600_000)
    expect((await device().me(bearing(tokens.accessToken))).status).toBe(401)
    const results = await Promise.all([app.me(), app.me(), app.me()])
    expect([...results.map(({ status }) => status), app.cookies.size]).toEqual([200, 200, 200, 0])
    await unwrap(app.logout())
    expect([(await app.me()).status, tokens.code]).toEqual([401, 'INVALID_REFRESH_TOKEN'])
  })

  test('ends with the account', async () => {
    const { device, users, id } = await appWithAda()
    const browser = device()
    await unwrap(browser.login({ body: ada }))
    await users.remove(id)
    expect((await browser.me()).status).toBe(401)
  })

  test('from a page of another site is refused', async () => {
    const browser = (await appWithAda()).device({ headers: { 'sec-fetch-site': 'cross-site' } })
    expect([(await browser.login({ body: ada })).status, browser.cookies.size]).toEqual([403, 0])
  })

  test('backs off and locks out, in the same way whether or not the account exists', async () => {
    const wait = stopClock()
    const { login } = await appWithAda({
      lockout: { backoffAfter: 1, lockAfter: 3, lockMs: 60_000 },
    })
    async function guess(email) {
      const seen = []
      for (const pause of [0, 0, 1000, 0, 2000, 0]) {
        wait(pause)
        const { body, headers } = await login({ email, password: 'wrong' })
        seen.push([body, headers.get('retry-after')])
      }
      return seen
    }
    const [unknown, known] = [await guess('eve@example.com'), await guess(ada.email)]
    expect(known).toEqual(unknown)
    expect(known.map(([{ status }, retry]) => retry ?? status)).toEqual([
      401,
      '1',
      401,
      '2',
      401,
      '60',
    ])
    expect((await login({ email: ada.email.toUpperCase() })).status).toBe(429)
    wait(60_000)
    expect([(await login()).status, (await login()).status]).toEqual([200, 200])
  })

  test('cannot outrun the count with parallel guesses', async () => {
    stopClock()
    const { login } = await appWithAda({ lockout: { backoffAfter: 2 } })
    const results = await Promise.all([...'abcdefgh'].map((password) => login({ password })))
    expect(results.filter(({ status }) => status === 401)).toHaveLength(2)
  })

  test.each(['$2a$', '$2b$', '$2y$'])('upgrades a %s hash of bcrypt', async (prefix) => {
    const password = 'ﬁne as it was typed'
    const old = prefix + hashSync(password, 4).slice(4)
    const { login, users, id } = await appWithAda({}, { passwordHash: old })
    expect([(await login()).status, (await users.findById(id)).passwordHash]).toEqual([401, old])
    expect((await login({ password })).status).toBe(200)
    const upgraded = (await users.findById(id)).passwordHash
    expect([upgraded.slice(0, 9), await verifyPassword(password, upgraded)]).toEqual([
      '$argon2id',
      true,
    ])
  })

  test('is undone if the password changes meanwhile', async () => {
    const users = memoryUsers()
    async function findByEmail(email) {
      const account = await users.findByEmail(email)
      await users.replacePassword(account.id, { from: passwordHash, to: 'changed' })
      return account
    }
    const browser = (await appWithAda({ users: { ...users, findByEmail } })).device()
    expect([(await browser.login({ body: ada })).status, browser.cookies.size]).toEqual([401, 0])
  })

  test('by Basic, admits a burst of good requests', async () => {
    const { accounts, id } = await appWithAda({ lockout: { backoffAfter: 2 } })
    const { send } = whoAmI(accounts.basic, { type: 'http', scheme: 'basic' })
    const as = (password) => send({ authorization: `Basic ${btoa(`${ada.email}:${password}`)}` })
    const results = await Promise.all([1, 2, 3, 4].map(() => as(ada.password)))
    for (const { user } of results) expect(user).toMatchObject({ id })
    expect(results[0].user).not.toHaveProperty('passwordHash')
    expect((await as('wrong')).status).toBe(401)
  })

  test('by Basic, checks an open stream without adding to the failures or clearing them', async () => {
    const { accounts, id } = await appWithAda({ lockout: { backoffAfter: 1, lockAfter: 1 } })
    const check = (password, isRecheck) =>
      accounts.basic({ username: ada.email, password }, { isRecheck })
    expect(await check('an old one', true)).toBeNull()
    expect(await check('a guess', false)).toBeNull()
    expect(await check(ada.password, true)).toMatchObject({ id })
    await expect(check('a guess', false)).rejects.toMatchObject({ code: 'RATE_LIMITED' })
  })
})

test('the store never sees a password, a token or a cookie', async () => {
  const [store, written] = [memoryStore(), []]
  const watched = { ...store }
  for (const name of ['set', 'add', 'update']) {
    watched[name] = async (...given) => {
      const result = await store[name](...given)
      written.push(given, result)
      return result
    }
  }
  const { device, login, resetToken } = await appWithAda({ store: watched })
  const browser = device()
  await browser.login({ body: ada })
  const { tokens } = await unwrap(login({ tokens: true }))
  const sessionId = [...browser.cookies.values()][0].split('.')[0]
  const secrets = [ada.password, passwordHash, tokens.refreshToken, sessionId, await resetToken()]
  expect(secrets.filter((secret) => JSON.stringify(written).includes(secret))).toEqual([])
  expect(written.length).toBeGreaterThan(10)
})

test('the routes are described in OpenAPI', () => {
  const { paths } = toOpenApi(accountsApp().contract)
  expect(Object.keys(paths['/account/register'].post.responses)).toEqual(
    expect.arrayContaining(['201', '409', '422']),
  )
})

test('the contract and the options must agree', () => {
  const { routes } = defineContract({
    security: { bearer: BEARER },
    routes: accountRoutes({ bearer: 'bearer' }),
  })
  const options = { users: memoryUsers(), store: memoryStore() }
  expect(() => accountRoutes({})).toThrow(/"cookie", "bearer" or both/)
  expect(() => createAccounts({}, options)).toThrow(/routes of accountRoutes/)
  expect(() => createAccounts(routes, options)).toThrow(/"tokens"/)
  expect(() => createAccounts(routes, { ...options, tokens: {} })).toThrow(/"sendReset"/)
  expect(() => accountsApp({ sendRegistration: undefined })).toThrow(/"confirmEmail"/)
  expect(() => accountsApp({ lockout: { lockMs: Number.NaN } })).toThrow(/lockMs/)
})
