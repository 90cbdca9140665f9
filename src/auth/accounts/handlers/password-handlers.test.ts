import { memoryUsers } from 'tenonkit/auth/accounts'
import { unwrap } from 'tenonkit/client'
import { describe, expect, test } from 'vitest'
import { ada, appWithAda, bearing } from '../../../../tests/support/accounts-app.js'
import { stopClock } from '../../../../tests/support/auth-server.js'

const next = 'difference engine'

describe('a new password', () => {
  async function loggedInElsewhere({ device, login }) {
    const other = device()
    await other.login({ body: ada })
    const { tokens } = await unwrap(login({ tokens: true }))
    return async () => [
      (await other.me()).status,
      (await device().me(bearing(tokens.accessToken))).status,
    ]
  }

  test('by changing, ends every other login and every reset link', async () => {
    const told = []
    const app = await appWithAda({ onPasswordChange: ({ email }) => told.push(email) })
    const [elsewhere, token, browser] = [
      await loggedInElsewhere(app),
      await app.resetToken(),
      app.device(),
    ]
    await browser.login({ body: ada })
    const change = (currentPassword) =>
      browser.changePassword({ body: { currentPassword, newPassword: next } })
    expect([(await change('wrong')).body.code, await elsewhere()]).toEqual([
      'WRONG_PASSWORD',
      [200, 200],
    ])
    await unwrap(change(ada.password))
    expect([(await browser.me()).status, await elsewhere()]).toEqual([200, [401, 401]])
    expect((await browser.resetPassword({ body: { token, password: next } })).status).toBe(400)
    await app.server.settled()
    expect(told).toEqual([ada.email])
  })

  test('by resetting, works once, even concurrently, and ends every login', async () => {
    const app = await appWithAda()
    const [elsewhere, token] = [await loggedInElsewhere(app), await app.resetToken()]
    const reset = async (password) =>
      (await app.device().resetPassword({ body: { token, password } })).status
    expect(await reset('weak')).toBe(422)
    expect((await Promise.all([next, next, next].map(reset))).toSorted()).toEqual([204, 400, 400])
    expect([await reset(next), await elsewhere(), (await app.login()).status]).toEqual([
      400,
      [401, 401],
      401,
    ])
    expect((await app.login({ password: next })).body.user.emailVerified).toBe(true)
  })

  test('by resetting, has 30 minutes', async () => {
    const wait = stopClock()
    const { device, resetToken } = await appWithAda()
    const token = await resetToken()
    wait(1_800_001)
    expect((await device().resetPassword({ body: { token, password: next } })).body.code).toBe(
      'INVALID_RESET_TOKEN',
    )
  })

  test('is asked for with one answer for every address, before any is looked up', async () => {
    stopClock()
    const [users, gate] = [memoryUsers(), {}]
    const opened = new Promise((open) => Object.assign(gate, { open }))
    const findByEmail = (email) => opened.then(() => users.findByEmail(email))
    const { device, server, mails } = await appWithAda({ users: { ...users, findByEmail } })
    for (const email of [ada.email, ada.email, 'eve@example.com']) {
      expect(await device().requestReset({ body: { email } })).toMatchObject({
        status: 202,
        body: undefined,
      })
    }
    gate.open()
    await server.settled()
    expect(mails.map(({ account }) => [account.email, account.passwordHash])).toEqual([
      [ada.email, undefined],
    ])
  })
})
