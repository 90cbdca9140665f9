import { once } from 'node:events'
import { connect } from 'node:http2'
import { sql } from 'kysely'
import { defineContract, ndjson, route, socket, sse } from 'tenonkit'
import { openDatabase, transactional } from 'tenonkit/db'
import { serve } from 'tenonkit/node'
import { policies } from 'tenonkit/policies'
import { base, createServer } from 'tenonkit/server'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { WebSocket } from 'ws'
import { z } from 'zod'
import { gate, staysPending } from '../../../tests/support/gate.js'
import { http2Fetch } from '../../../tests/wire/http2-fetch.js'
import { incidentCount } from '../../common/incidents.js'
import { writePacket } from '../../wire/socket/packets.js'

const empty = { method: 'POST', responses: { 204: null } } as const
const contract = defineContract({
  routes: {
    pay: route({ ...empty, path: '/pay' }),
    timed: route({ ...empty, path: '/timed', timeoutMs: 100 }),
    report: route({ method: 'POST', path: '/report', responses: { 200: ndjson(z.int()) } }),
    feed: route({ method: 'GET', path: '/feed', responses: { 200: sse({ n: z.int() }) } }),
    live: socket({ path: '/live', client: { pay: z.int() }, server: {} }),
  },
})
const POST = { method: 'POST' }

/** Every handler waits at `handler`, and then its after-hook at `hook`. */
async function start({ http2 = false, wrap = (handle) => handle, context = () => ({}) } = {}) {
  const [handler, hook] = [gate(), gate()]
  const logger = { error: vi.fn(), warn: vi.fn() }
  const signals: AbortSignal[] = []
  const pay = wrap(async ({ after, signal }) => {
    signals.push(signal)
    await handler.pass()
    after(hook.pass)
    return { status: 204 }
  })
  async function* endless(item) {
    yield item
    await handler.pass()
  }
  const server = createServer(contract, {
    context,
    handlers: {
      pay,
      timed: pay,
      report: () => ({ status: 200, body: endless(1) }),
      feed: () => ({ status: 200, body: endless({ event: 'n', data: 1 }) }),
      live: () => ({ status: 200, body: { on: { pay: handler.pass }, close: hook.pass } }),
    },
    plugins: [policies()],
    logger,
  })
  const running = await serve(server, { port: 0, http2 })
  onTestFinished(() => {
    handler.open()
    hook.open()
    return running.close()
  })

  async function callAndLeave(): Promise<void> {
    const session = http2 ? connect(running.url) : undefined
    const leave = new AbortController()
    const send = session ? http2Fetch(session) : fetch
    send(`${running.url}/pay`, { ...POST, signal: leave.signal }).catch(() => {})
    await handler.reached
    leave.abort()
    await once(signals[0], 'abort')
  }
  return { ...running, server, handler, hook, logger, signals, callAndLeave }
}

type App = Awaited<ReturnType<typeof start>>

const CALLS: Record<string, (app: App) => Promise<unknown>> = {
  'a call whose caller has left': (app) => app.callAndLeave(),
  'a call in process': ({ server, handler }) => {
    void server.fetch('http://localhost/pay', POST)
    return handler.reached
  },
  'a message of a socket': async ({ url, handler }) => {
    const client = new WebSocket(`${url.replace('http', 'ws')}/live`)
    await once(client, 'message')
    client.send(writePacket({ event: 'pay' }, '1'))
    await handler.reached
    client.terminate()
  },
}

describe.each([
  ['close()', (app: App) => app.close()],
  ['server.drain()', (app: App) => app.server.drain()],
])('%s', (_name, drain) => {
  test.each(Object.keys(CALLS))('waits for %s, and then its after-hook', async (kind) => {
    const app = await start()
    await CALLS[kind](app)
    const drained = drain(app)
    expect(await staysPending(drained)).toBe(true)
    app.handler.open()
    await app.hook.reached
    expect(await staysPending(drained)).toBe(true)
    app.hook.open()
    await drained
    expect(app.logger.error).not.toHaveBeenCalled()
  })

  test('waits for a handler that is past its timeout', async () => {
    const app = await start()
    expect((await fetch(`${app.url}/timed`, POST)).status).toBe(504)
    const drained = drain(app)
    expect(await staysPending(drained)).toBe(true)
    app.handler.open()
    await drained
  })

  test('drops an event stream, which is no call cut off', async () => {
    const app = await start()
    const read = (await fetch(`${app.url}/feed`)).text().catch(() => 'dropped')
    await app.handler.reached
    await drain(app)
    expect([await read, app.logger.error.mock.calls]).toEqual(['dropped', []])
  })
})

test('over HTTP/2 too, close() waits for a call whose caller has left', async () => {
  const app = await start({ http2: true })
  await app.callAndLeave()
  expect(await staysPending(app.close())).toBe(true)
  app.handler.open()
  await app.hook.reached
  expect(app.logger.warn.mock.calls).toMatchObject([[{}, expect.stringContaining('caller left')]])
})

test('when the time is up, the calls that are cut off are logged and counted', async () => {
  const app = await start()
  const before = [incidentCount('drain_cut_off'), incidentCount('abandoned_call')]
  for (const id of ['a', 'b'])
    fetch(`${app.url}/pay`, { ...POST, headers: { 'x-request-id': id } }).catch(() => {})
  await fetch(`${app.url}/report`, { ...POST, headers: { 'x-request-id': 'c' } })
  await vi.waitUntil(() => app.signals.length === 2, 10_000)
  await app.close({ timeoutMs: 20 })
  const [[fields, message], ...more] = app.logger.error.mock.calls
  expect([fields.count, fields.routes, more]).toEqual([3, { pay: 2, report: 1 }, []])
  expect(fields.requestIds.sort()).toEqual(['a', 'b', 'c'])
  expect(message).toMatch(/cut off 3 running calls: .*2 of "pay"/)

  app.handler.open()
  await app.hook.reached
  const after = [incidentCount('drain_cut_off'), incidentCount('abandoned_call')]
  expect(after).toEqual([before[0] + 3, before[1]])
})

test('a call that was cut off does not commit', async () => {
  const db = await openDatabase({ url: ':memory:' })
  onTestFinished(() => db.destroy())
  await sql`create table payments (n int)`.execute(db)
  const wrap = (handle) =>
    base()
      .use(transactional())
      .for(contract.routes.pay)
      .handle((call) =>
        sql`insert into payments values (1)`.execute(call.ctx.db).then(() => handle(call)),
      )
  const app = await start({ wrap, context: () => ({ db }) })
  const reply = app.server.fetch('http://localhost/pay', POST)
  await app.handler.reached
  await app.close({ timeoutMs: 0 })
  app.handler.open()
  expect((await reply).status).toBe(503)
  expect((await sql`select * from payments`.execute(db)).rows).toEqual([])
})

test("closing one listener leaves another's calls alone", async () => {
  const app = await start()
  const reply = fetch(`${app.url}/pay`, POST)
  await app.handler.reached
  await (await serve(app.server, { port: 0 })).close()
  app.handler.open()
  expect([(await reply).status, app.logger.error.mock.calls]).toEqual([204, []])
})

test('a handler may wait for settled(), even while the server drains', async () => {
  const wrap = (handle) => async (call) => {
    const reply = await handle(call)
    await app.server.settled()
    return reply
  }
  const app = await start({ wrap })
  const reply = fetch(`${app.url}/pay`, POST)
  await app.handler.reached
  const closed = app.close()
  app.handler.open()
  expect((await reply).status).toBe(204)
  app.hook.open()
  await closed
})
