import { sqlUsers } from 'tenonkit/auth/sql'
import { unwrap } from 'tenonkit/client'
import { openDatabase } from 'tenonkit/db'
import { openStore } from 'tenonkit/stores'
import { afterAll, describe, expect, onTestFinished, test } from 'vitest'
import { accountsApp, ada, bearing } from '../support/accounts-app.js'
import { startPostgres, startRedis } from '../support/services.js'
import { userStoreSuite } from '../support/user-store-suite.js'

const [redis, postgres] = await Promise.all([startRedis(), startPostgres()])
afterAll(() => Promise.all([redis.stop(), postgres.stop()]))

async function openUsers() {
  const db = await openDatabase({ url: postgres.url })
  onTestFinished(() => db.destroy())
  return sqlUsers(db)
}

describe('accounts on PostgreSQL', () => userStoreSuite(openUsers))

describe.each([
  { kind: 'Redis', service: redis, env: { REDIS_URL: redis.url } },
  { kind: 'PostgreSQL', service: postgres, env: { DATABASE_URL: postgres.url } },
])('two instances on $kind', ({ service, env }) => {
  /** They share nothing but the services. A new user is logged in at the first. */
  async function start() {
    const instance = async () => {
      const store = await openStore({ env })
      onTestFinished(() => store.close())
      return accountsApp({ store, users: await openUsers() })
    }
    const [one, two] = await Promise.all([instance(), instance()])
    const body = { ...ada, email: `${crypto.randomUUID()}@example.com` }
    const browser = one.device()
    await unwrap(browser.register({ body }))
    const { tokens } = await unwrap(two.device().login({ body: { ...body, tokens: true } }))
    const race = async (call) => {
      const results = await Promise.all([one, two, one, two].map(({ device }) => call(device())))
      return results.map(({ status }) => status).toSorted()
    }
    return { one, two, body, browser, tokens, race }
  }

  test('a session made on one is revoked from the other', async () => {
    const { two, browser, tokens } = await start()
    expect((await browser.me()).status).toBe(200)
    await unwrap(two.device().logoutEverywhere(bearing(tokens.accessToken)))
    expect((await browser.me()).status).toBe(401)
  })

  test('a refresh token and a reset link each work once between them', async () => {
    const { one, body, tokens, race } = await start()
    const { refreshToken } = tokens
    expect(await race((device) => device.refresh({ body: { refreshToken } }))).toEqual([
      200, 401, 401, 401,
    ])
    const reset = { token: await one.resetToken(body.email), password: 'difference engine' }
    expect(await race((device) => device.resetPassword({ body: reset }))).toEqual([
      204, 400, 400, 400,
    ])
  })

  test('an outage gives 503, neither a pass nor a refusal', async () => {
    const { one, body, browser, tokens } = await start()
    await service.halt()
    onTestFinished(() => service.resume())
    const results = [
      await browser.me(),
      await one.device().me(bearing(tokens.accessToken)),
      await browser.login({ body }),
    ]
    expect(results.map(({ status }) => status)).toEqual([503, 503, 503])
  })
})
