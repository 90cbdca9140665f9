import { once } from 'node:events'
import { sql } from 'kysely'
import { defineContract, ndjson, route } from 'tenonkit'
import { createEvents, openDatabase } from 'tenonkit/db'
import { serve } from 'tenonkit/node'
import { policies } from 'tenonkit/policies'
import { createServer } from 'tenonkit/server'
import { memoryStore } from 'tenonkit/stores'
import { expect, onTestFinished, test, vi } from 'vitest'
import { z } from 'zod'
import { gate } from '../../tests/support/gate.js'
import { INCIDENTS } from '../common/incidents.js'
import { LEASE_MS } from '../policies/idempotency/lease.js'
import { relay } from '../server/entry/relay.js'
import { createLogger, metrics, requestLog } from './index.js'

const empty = { method: 'POST', responses: { 204: null } } as const
const contract = defineContract({
  routes: {
    pay: route({ ...empty, path: '/pay', idempotent: true }),
    timed: route({ ...empty, path: '/timed', timeoutMs: 50 }),
    limited: route({ ...empty, path: '/limited', rateLimit: { limit: 5, windowMs: 1000 } }),
    report: route({ method: 'POST', path: '/report', responses: { 200: ndjson(z.int()) } }),
  },
})
const IN_FLIGHT = 'http_requests_in_flight'
const KEY = { 'idempotency-key': 'k' }
const seriesOf = (kind: string) => `tenon_incidents_total{kind="${kind}"}`

/** Its first handler to run waits at `held`. `/page/x` calls `/x`, as a page or a tool does. */
async function start() {
  const held = gate()
  const lines = []
  const logger = createLogger({
    level: 'info',
    destination: { write: (line) => lines.push(JSON.parse(line)) },
  })
  const signals: AbortSignal[] = []
  async function pay({ signal }) {
    if (signals.push(signal) === 1) await held.pass()
    return { status: 204 }
  }
  async function* items(signal) {
    signals.push(signal)
    yield 1
    await held.pass()
  }
  const page = {
    name: 'page',
    async onRequest(exchange, next) {
      if (!exchange.incoming.path.startsWith('/page/')) return next()
      const { baseUrl, headers, fetch } = relay(server, exchange)
      await fetch(baseUrl + exchange.incoming.path.slice(5), { method: 'POST', headers })
      return { status: 200, headers: {}, body: null }
    },
  }
  const server = createServer(contract, {
    handlers: {
      pay,
      timed: pay,
      limited: pay,
      report: async ({ signal }) => ({ status: 200, body: items(signal) }),
    },
    plugins: [metrics(), requestLog(logger), page, policies({ store: memoryStore() })],
    logger,
  })
  const { url, close } = await serve(server, { port: 0 })
  onTestFinished(() => {
    held.open()
    return close()
  })

  async function scrape(): Promise<Record<string, number>> {
    const text = await (await server.fetch('http://localhost/metrics')).text()
    const samples = text.matchAll(/^([^#].*) (\S+)$/gm)
    return Object.fromEntries(Array.from(samples, ([, name, value]) => [name, Number(value)]))
  }
  const first = await scrape()
  /** The counts are those of the process, which other tests share. */
  async function incidents() {
    const now = await scrape()
    const added = INCIDENTS.map((kind) => [kind, now[seriesOf(kind)] - first[seriesOf(kind)]])
    return Object.fromEntries(added.filter(([, count]) => count !== 0))
  }
  const post = (path: string, headers = {}, signal?: AbortSignal) =>
    fetch(url + path, { method: 'POST', headers, signal })
  const logged = (text: string) => lines.filter(({ msg }) => msg.includes(text))
  const requests = () => lines.filter(({ msg }) => msg === 'request')
  return { server, held, signals, logger, scrape, incidents, post, logged, requests }
}

test('every kind has a series before anything has happened', async () => {
  const { scrape, incidents } = await start()
  expect(Object.keys(await scrape())).toEqual(
    expect.arrayContaining([...INCIDENTS.map(seriesOf), 'tenon_outbox_lag_seconds']),
  )
  expect(await incidents()).toEqual({})
})

test('a call whose caller leaves stays in flight, and is then logged and counted', async () => {
  const app = await start()
  const leave = new AbortController()
  app.post('/pay', { 'x-request-id': 'gone' }, leave.signal).catch(() => {})
  await app.held.reached
  leave.abort()
  await once(app.signals[0], 'abort')
  expect((await app.scrape())[IN_FLIGHT]).toBe(1)
  app.held.open()
  await app.server.drain()
  await app.post('/pay')
  expect((await app.scrape())[IN_FLIGHT]).toBe(0)
  expect(await app.incidents()).toEqual({ abandoned_call: 1 })
  expect(app.logged('its caller left')).toMatchObject([{ requestId: 'gone', route: 'pay' }])
  expect(app.requests().map(({ callerLeft }) => callerLeft)).toEqual([true, undefined])
})

test.each(['/pay', '/page/pay'])('so is one of %s on a host that speaks fetch', async (path) => {
  const app = await start()
  const leave = new AbortController()
  const request = new Request(`http://localhost${path}`, { method: 'POST', signal: leave.signal })
  const reply = app.server.fetch(request)
  await app.held.reached
  leave.abort()
  app.held.open()
  await reply
  expect(await app.incidents()).toEqual({ abandoned_call: 1 })
})

test.each(['/timed', '/page/timed'])('%s is in flight past its timeout', async (path) => {
  const app = await start()
  await app.post(path, { 'x-request-id': 'slow' })
  expect((await app.scrape())[IN_FLIGHT]).toBe(1)
  app.held.open()
  await app.server.drain()
  expect((await app.scrape())[IN_FLIGHT]).toBe(0)
  expect(await app.incidents()).toEqual({ abandoned_call: 1 })
  expect(app.logged('its time ran out')).toMatchObject([{ requestId: 'slow', route: 'timed' }])
})

test('many abandoned calls are all counted, and logged once', async () => {
  const app = await start()
  app.held.open()
  const init = { method: 'POST', signal: AbortSignal.abort() }
  for (let n = 0; n < 3; n++) await app.server.fetch('http://localhost/pay', init)
  expect(await app.incidents()).toEqual({ abandoned_call: 3 })
  expect(app.logged('abandoned')).toHaveLength(1)
})

test('a reader who leaves a stream has abandoned nothing', async () => {
  const app = await start()
  const leave = new AbortController()
  await app.post('/report', {}, leave.signal)
  await app.held.reached
  leave.abort()
  await once(app.signals[0], 'abort')
  app.held.open()
  await app.server.drain()
  expect([await app.incidents(), app.logged('abandoned')]).toEqual([{}, []])
})

test('a replay is counted, and marked in the log', async () => {
  const app = await start()
  app.held.open()
  for (const path of ['/pay', '/pay', '/page/pay']) await app.post(path, KEY)
  expect(await app.incidents()).toEqual({ replay: 2 })
  const marks = app.requests().map((line) => (line.calls?.[0] ?? line).replayed)
  expect(marks).toEqual([undefined, true, true])
})

test('a lost lease is counted', async () => {
  const app = await start()
  const first = app.post('/pay', KEY)
  await app.held.reached
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + LEASE_MS + 1 })
  onTestFinished(() => void vi.useRealTimers())
  await app.post('/pay', KEY)
  app.held.open()
  await first
  expect(await app.incidents()).toEqual({ lease_lost: 1 })
})

test('an unnamed proxy is counted', async () => {
  const app = await start()
  app.held.open()
  await app.post('/limited', { 'x-forwarded-for': '198.51.100.1' })
  expect(await app.incidents()).toEqual({ unnamed_proxy: 1 })
})

test('a call that a drain cuts off is counted', async () => {
  const app = await start()
  app.post('/pay').catch(() => {})
  await app.held.reached
  await app.server.drain({ timeoutMs: 0 })
  expect(await app.incidents()).toEqual({ drain_cut_off: 1 })
})

test('a listener that fails shows, and so do its lag and its last attempt', async () => {
  const app = await start()
  const db = await openDatabase({ url: ':memory:' })
  onTestFinished(() => db.destroy())
  const events = createEvents({ db, logger: app.logger })
  events.on('paid', () => Promise.reject(new Error('No')))
  await events.emit(db, 'paid', 1)
  await events.settled()
  expect(await app.incidents()).toEqual({ listener_failed: 1, delivery_failed: 1 })

  await sql`update tenon_outbox set created_at = created_at - 30000, due_at = due_at + 60000`.execute(
    db,
  )
  await vi.waitUntil(async () => (await app.scrape()).tenon_outbox_lag_seconds >= 30, 10_000)
  expect((await app.scrape()).tenon_outbox_lag_seconds).toBeLessThan(60)

  await sql`update tenon_outbox set attempts = 9, due_at = 0`.execute(db)
  await vi.waitUntil(async () => (await app.incidents()).delivery_given_up === 1, 10_000)
})
