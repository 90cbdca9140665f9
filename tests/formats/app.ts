import { z } from 'zod'
import { createAccounts } from '../../src/auth/accounts/index.js'
import { accountRoutes } from '../../src/auth/contract/index.js'
import { createApiKeys, createSessions, createTokens } from '../../src/auth/index.js'
import { sqlUsers } from '../../src/auth/sql/index.js'
import { openDatabase } from '../../src/db/index.js'
import { defineContract, route, view } from '../../src/index.js'
import { job } from '../../src/jobs/index.js'
import { policies } from '../../src/policies/index.js'
import { createServer } from '../../src/server/index.js'
import { sqlStore } from '../../src/stores/index.js'

// The application that wrote the fixtures, and opens them again. Its names, paths and secret are
// part of the stored keys and signatures, so add to it and change nothing.

export const ORIGIN = 'https://shop.example'
export const PASSWORD = 'analytical engine'
const SECRET = 'this secret signs nothing but the fixtures'

export const Order = z.object({ number: z.int(), placedAt: z.date(), cents: z.bigint() })
export const order = (number: number) => ({ number, placedAt: new Date(0), cents: 2n ** 60n })

const orders = { path: '/orders', auth: 'key', responses: { 200: Order } } as const

export const contract = defineContract({
  info: { title: 'Shop', version: '1.0.0' },
  security: {
    cookie: { type: 'apiKey', in: 'cookie', name: '__Host-session' },
    bearer: { type: 'http', scheme: 'bearer' },
    key: { type: 'apiKey', in: 'header', name: 'x-api-key' },
  },
  routes: {
    account: accountRoutes({
      cookie: 'cookie',
      bearer: 'bearer',
      confirmEmail: true,
      social: true,
    }),
    place: route({ ...orders, method: 'POST', idempotent: true }),
    latest: route({ ...orders, method: 'GET', cache: { ttlMs: 600_000, tags: ['orders'] } }),
    cancel: route({ ...orders, method: 'DELETE', rateLimit: { limit: 2, windowMs: 600_000 } }),
  },
})

export const pages = defineContract({ routes: { receipt: view({ path: '/', data: Order }) } })

export const jobsThat = (run) => ({ ship: job({ payload: Order, run }) })

/** Stands in for a provider, which gives back the state and knows whom the code is for. */
const partner = {
  authorizationUrl: async ({ state }) => new URL(`https://id.example/?state=${state}`),
  identify: async (parameters) => ({
    subject: 'grace-1906',
    email: parameters.get('code'),
    emailVerified: true,
    name: undefined,
  }),
}

/** Every feature that writes to a store or a table. Each new order has the number given. */
export async function openApp(url: string, number: number) {
  const [db, store] = [await openDatabase({ url }), await sqlStore(url)]
  const mailed: string[] = []
  const sessions = createSessions({ scheme: contract.security.cookie, store, secret: SECRET })
  const apiKeys = createApiKeys({ store })
  const enforcer = policies({ store })
  const accounts = createAccounts(contract.routes.account, {
    users: await sqlUsers(db),
    store,
    sessions,
    tokens: createTokens({ store, secret: SECRET, issuer: ORIGIN, audience: 'shop' }),
    sendReset: ({ token }) => mailed.push(token),
    sendRegistration: ({ token }) => mailed.push(token),
    roles: ['buyer'],
    lockout: { backoffAfter: 1, lockAfter: 1 },
    social: { origin: ORIGIN, providers: { partner } },
  })
  const errors: unknown[] = []
  const answer = () => ({ status: 200, body: order(number) }) as const
  const server = createServer(contract, {
    authenticate: { cookie: accounts.cookie, bearer: accounts.bearer, key: apiKeys.authenticate },
    handlers: { account: accounts.handlers, place: answer, latest: answer, cancel: answer },
    plugins: [enforcer],
    onError: (error) => void errors.push(error),
    logger: { error() {}, warn() {} },
  })

  /** Sends a request such as `POST /login`, and waits for what follows its reply. */
  async function send(line: string, headers = {}, json?: object) {
    const [method, path] = line.split(' ')
    const response = await server.fetch(ORIGIN + path, {
      method,
      headers: { origin: ORIGIN, ...(json && { 'content-type': 'application/json' }), ...headers },
      body: json && JSON.stringify(json),
    })
    await server.settled()
    const text = await response.text()
    return { status: response.status, headers: response.headers, body: text && JSON.parse(text) }
  }

  const close = () => Promise.all([db.destroy(), store.close()])
  return { db, store, apiKeys, enforcer, mailed, errors, send, close }
}
