import { defineContract, errorFormat, route } from 'tenonkit'
import { createClient } from 'tenonkit/client'
import { base, createServer, refuse } from 'tenonkit/server'
import { describe, expect, test, vi } from 'vitest'
import { z } from 'zod'
import { oneRoute } from '../../../tests/support/one-route.js'

const done = () => ({ status: 204 })

function shop(note = (_step) => true) {
  return defineContract({
    security: { bearer: { type: 'http', scheme: 'bearer' } },
    auth: { scheme: 'bearer', roles: ['admin'] },
    routes: {
      notes: {
        add: route({
          method: 'POST',
          path: '/notes',
          body: z.object({ text: z.string().refine(() => note('validate')) }),
          responses: { 200: z.string().refine(() => note('check')) },
        }),
        clear: route({ method: 'DELETE', path: '/notes', responses: { 204: null } }),
      },
    },
  })
}

const admin = { id: 1, roles: ['admin'] }
const authenticate = { bearer: () => admin }

describe('start-up', () => {
  test('names each route without a handler', () => {
    expect(() =>
      createServer(shop(), { authenticate, handlers: { notes: { add: done } } }),
    ).toThrow('notes.clear (DELETE /notes)')
  })

  test('names a scheme without an authenticator', () => {
    const handlers = { notes: { add: done, clear: done } }
    expect(() => createServer(shop(), { handlers })).toThrow('needs the scheme "bearer"')
  })

  test('refuses a plugin that would do nothing, and options that are no object', () => {
    const cors = () => ({ name: 'cors' })
    expect(() => oneRoute({}, done, { plugins: [cors(), cors] })).toThrow(
      'plugins[1] is not a plugin. Call it: cors()',
    )
    expect(() => oneRoute({}, done, { plugins: [Promise.resolve(cors())] })).toThrow('await it')
    expect(() => createServer(shop())).toThrow(
      'createServer() needs an object of options: handlers',
    )
  })

  test('refuses what is not a contract, a misspelt option and a limit that would not hold', () => {
    expect(() => createServer({ routes: {} }, { handlers: {} })).toThrow('defineContract()')
    expect(() => oneRoute({}, done, { plugin: [] })).toThrow('unknown option "plugin"')
    expect(() => oneRoute({}, done, { limits: { depth: undefined } })).toThrow('Give a number')
  })
})

test('a request takes its steps in order', async () => {
  const steps = []
  const note = (step) => steps.push(step) > 0
  const around = (name) => (_exchange, next) => note(name) && next()
  const contract = shop(note)
  const server = createServer(contract, {
    context: () => note('context'),
    authenticate: { bearer: () => note('authenticate') && admin },
    plugins: [
      {
        name: 'steps',
        onRequest: around('onRequest'),
        afterAuth: () => around('afterAuth'),
        afterValidation: () => around('afterValidation'),
      },
    ],
    handlers: base()
      .use(around('middleware'))
      .guard(() => note('guard'))
      .after(() => note('after'))
      .for(contract)
      .handle({ notes: { add: () => note('handler') && { status: 200, body: '' }, clear: done } }),
  })
  const client = createClient(contract, { baseUrl: 'http://localhost', fetch: server.fetch })
  await client.notes.add({ body: { text: '' }, headers: { authorization: 'Bearer x' } })
  await server.settled()
  expect(steps.join(' ')).toBe(
    'onRequest context authenticate afterAuth validate afterValidation middleware guard handler check after',
  )
})

describe('a base', () => {
  const through = (chain, handler = done, options = {}) => {
    const app = oneRoute(
      {},
      (call) => chain.for(app.contract.routes.only).handle(handler)(call),
      options,
    )
    return app
  }

  test('adds to ctx without changing what other calls share', async () => {
    class Context {
      greet() {
        return 'hello'
      }
    }
    const shared = new Context()
    const handler = vi.fn(done)
    const chain = base()
      .use((_call, next) => next({ a: 1 }))
      .use(({ ctx }, next) => next({ b: ctx.a + 1 }))
    await through(chain, handler, { context: () => shared }).call()
    const [{ ctx }] = handler.mock.calls[0]
    expect([ctx.a, ctx.b, ctx.greet(), Object.keys(shared)]).toEqual([1, 2, 'hello', []])
  })

  test("lets middleware change a reply or catch the handler's error", async () => {
    const chain = base().use(async (_call, next) => ({
      ...(await next().catch(done)),
      headers: { 'x-seen': 'yes' },
    }))
    const result = await through(chain, () => Promise.reject(new Error('down'))).call()
    expect([result.status, result.headers.get('x-seen')]).toEqual([204, 'yes'])
  })

  test.each([false, undefined, 'yes', Promise.resolve(false)])(
    'refuses when a guard gives %s',
    async (verdict) => {
      const handler = vi.fn(done)
      expect(
        (
          await through(
            base().guard(() => verdict),
            handler,
          ).call()
        ).body.code,
      ).toBe('FORBIDDEN')
      expect(handler).not.toHaveBeenCalled()
    },
  )

  test('only logs the failure of an after-hook', async () => {
    const logger = { error: vi.fn(), warn() {} }
    const app = through(
      base().after(() => Promise.reject(new Error('mail'))),
      done,
      { logger },
    )
    expect((await app.call()).status).toBe(204)
    await app.server.settled()
    expect(logger.error.mock.calls[0][0].err.message).toBe('mail')
    expect(app.errors).toEqual([])
  })

  test('runs no after-hook for a reply that was never sent', async () => {
    const hook = vi.fn()
    const app = through(base().after(hook), () => ({ status: 200 }))
    expect((await app.call()).status).toBe(500)
    await app.server.settled()
    expect(hook).not.toHaveBeenCalled()
  })
})

describe('an in-process call', () => {
  class Notes {
    #prefix = '> '
    add({ body }) {
      return { status: 200, body: this.#prefix + body.text }
    }
    clear = done
  }
  const contract = shop()
  const server = createServer(contract, { authenticate, handlers: { notes: new Notes() } })
  const add = (input) => server.call(contract.routes.notes.add, { body: { text: 'a' }, ...input })

  test('reaches a method of a service class', async () => {
    expect(await add({ user: admin })).toMatchObject({ ok: true, body: '> a' })
  })

  test('takes the same auth and validation', async () => {
    expect((await add({})).status).toBe(401)
    expect((await add({ user: { id: 2 } })).status).toBe(403)
    expect((await add({ user: admin, body: {} })).status).toBe(400)
  })

  test("refuses another server's route", async () => {
    await expect(server.call(shop().routes.notes.clear)).rejects.toThrow(
      'not a route of this server',
    )
  })
})

describe('a failure', () => {
  const errors = { SOLD_OUT: { status: 409, data: z.object({ left: z.int() }) } }
  const failing = (make, options?) =>
    oneRoute({ errors }, (call) => Promise.reject(make(call)), options)

  test('has its data checked and trimmed like any reply', async () => {
    const { call } = failing(({ fail }) =>
      fail('SOLD_OUT', { left: 0, cost: 5 }, { detail: 'Sorry.' }),
    )
    expect((await call()).body).toEqual({
      type: 'about:blank',
      title: 'Sold out',
      status: 409,
      code: 'SOLD_OUT',
      detail: 'Sorry.',
      data: { left: 0 },
    })
  })

  test.each([
    [({ fail }) => fail('SOLD_OUT', { left: 'none' }), 'breaks its schema'],
    [({ fail }) => fail('toString'), 'Declare it under "errors"'],
    [() => Object.assign(new Error('upstream'), { status: 404, code: 'NOT_FOUND' }), 'upstream'],
  ])('that the contract does not allow is a 500 that onError sees: $1', async (make, message) => {
    const app = failing(make)
    expect((await app.call()).status).toBe(500)
    expect(app.errors[0].message).toContain(message)
  })

  test('is still answered when onError throws', async () => {
    const onError = () => Promise.reject(new Error('second'))
    expect((await failing(() => 'first', { onError }).call()).status).toBe(500)
  })

  test("may be one of the server's own", async () => {
    const { call } = failing(() => refuse('RATE_LIMITED', { headers: { 'Retry-After': '5' } }))
    const { status, headers } = await call()
    expect([status, headers.get('retry-after')]).toEqual([429, '5'])
  })

  test("takes the contract's own format, routed or not", async () => {
    const contract = defineContract({
      errorFormat: errorFormat(z.object({ error: z.string(), at: z.date() }), ({ code }) => ({
        error: code,
        at: new Date(0),
      })),
      routes: {
        add: route({ method: 'POST', path: '/', body: z.int(), responses: { 204: null } }),
      },
    })
    const { fetch } = createServer(contract, { handlers: { add: done } })
    const result = await createClient(contract, { baseUrl: 'http://localhost', fetch }).add({
      body: 'x',
    })
    expect([result.status, result.body]).toEqual([
      400,
      { error: 'VALIDATION_FAILED', at: new Date(0) },
    ])
    expect((await (await fetch('http://localhost/nowhere')).json()).error).toBe('NOT_FOUND')
  })
})

test('a handler can read the exact bytes of a body that has been validated', async () => {
  const { server } = oneRoute(
    { method: 'QUERY', body: z.array(z.int()), responses: { 200: z.string() } },
    async ({ request }) => ({
      status: 200,
      body: await request.text(),
    }),
  )
  const init = { method: 'QUERY', headers: { 'content-type': 'application/json' }, body: '[ 1 ]' }
  expect(await (await server.fetch('http://localhost', init)).json()).toBe('[ 1 ]')
})
