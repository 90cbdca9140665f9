import { defineContract, route } from 'tenonkit'
import { createClient, unwrap } from 'tenonkit/client'
import { serve } from 'tenonkit/node'
import { fromOpenApi } from 'tenonkit/openapi'
import { createMock } from 'tenonkit/testing'
import { describe, expect, onTestFinished, test } from 'vitest'
import { z } from 'zod'
import { Pet, petShop } from '../../../tests/support/pet-shop.js'
import { readPrefer } from './prefer.js'

const clientOf = (mock, headers) =>
  createClient(mock.contract, { baseUrl: 'http://localhost', fetch: mock.fetch, headers })
const mock = createMock(petShop)
const client = clientOf(mock)
const preferring = (prefer) => clientOf(mock, { prefer })
const rex = { name: 'Rex', kind: 'dog' }

async function all(items) {
  const found = []
  for await (const item of items) found.push(item)
  return found
}

describe('made-up data', () => {
  test('satisfies the schema, and is the same for one seed', async () => {
    const list = (seed) => unwrap(clientOf(createMock(petShop, { seed })).pets.list())
    expect(
      z
        .array(Pet)
        .min(1)
        .safeParse(await list(1)).error,
    ).toBeUndefined()
    expect(await list(1)).toEqual(await list(1))
    expect(await list(1)).not.toEqual(await list(2))
  })

  test("has the call's own values, and the declared headers", async () => {
    expect(await unwrap(client.pets.get({ params: { id: 4711 } }))).toMatchObject({ id: 4711 })
    const created = await clientOf(mock, { authorization: 'Bearer x' }).pets.create({ body: rex })
    expect(created).toMatchObject({ status: 201, body: rex })
    expect(created.headers.get('location')).toBe(`/pets/${created.body.id}`)
  })

  test('comes in the media type that is asked for', async () => {
    expect((await clientOf(mock, { accept: 'text/csv' }).report()).body).toMatch(/^id,text\n/)
    expect((await client.report()).body.children).toBeInstanceOf(Array)
    const photo = new File(['x'], 'a.png')
    const { body } = await client.pets.upload({ params: { id: 1 }, body: { photo } })
    expect(await body.text()).toContain('PNG')
  })

  test('has the fields that the caller may see', async () => {
    expect(await unwrap(client.keeper())).not.toHaveProperty('wage')
    expect(await unwrap(clientOf(mock, { authorization: 'Bearer x' }).keeper())).toHaveProperty(
      'wage',
    )
  })

  test('that cannot be found is a 500 which says why', async () => {
    const responses = { 200: z.string().refine(() => false, 'Never') }
    const odd = defineContract({ routes: { odd: route({ method: 'GET', path: '/', responses }) } })
    const { status, body } = await clientOf(createMock(odd)).odd()
    expect([status, body.detail]).toEqual([500, expect.stringMatching(/for odd.*Never.*override/)])
  })
})

describe('examples and Prefer', () => {
  const greet = async (from, language) => (await from.greet({ params: { language } })).body

  test('the example for the call is given, or else the first that is valid', async () => {
    expect(await greet(client, 'fr')).toEqual({ text: 'Salut' })
    expect(await greet(client, 'xx')).toEqual({ text: 'Hello' })
    expect((await greet(preferring('dynamic=true'), 'en')).text).not.toBe('Hello')
  })

  test('an example is picked by its name, whatever its status', async () => {
    expect(await greet(preferring('example=french'), 'en')).toEqual({ text: 'Salut' })
    expect(await greet(preferring('example=latin'), 'en')).toEqual({ since: 476 })
    expect((await greet(preferring('example=broken'), 'en')).detail).toMatch(/english, french\.$/)
  })

  test.each([
    ['code=404', { status: 404, code: 'PET_NOT_FOUND', data: { id: expect.any(Number) } }],
    ['code=PET_NOT_FOUND', { status: 404, code: 'PET_NOT_FOUND' }],
    ['code=429', { status: 429, code: 'RATE_LIMITED' }],
    ['code=500', { status: 500, code: 'INTERNAL' }],
    ['code=418', { status: 400, detail: expect.stringContaining('200, PET_NOT_FOUND') }],
  ])('%s', async (prefer, body) => {
    expect(await preferring(prefer).pets.get({ params: { id: 1 } })).toMatchObject({ body })
  })

  test.each([
    'code=404, example="a, b"',
    'Code=404;example="a, b",code=1',
    'code=404 example="a, b"',
  ])('reads %s', (header) => expect(readPrefer(header)).toEqual({ code: '404', example: 'a, b' }))

  test("a description's examples are used, also by reference or as JSON text", async () => {
    const schema = { type: 'object', required: ['n'], properties: { n: { type: 'integer' } } }
    const examples = {
      wrong: { value: { n: 'x' } },
      shared: { $ref: '#/components/examples/one' },
      spelt: { value: '{"n":2}' },
    }
    const responses = {
      '2XX': { description: '', content: { 'application/json': { schema, examples } } },
    }
    const { fetch } = createMock(
      fromOpenApi({
        openapi: '3.1.0',
        info: petShop.info,
        paths: { '/n': { get: { responses } } },
        components: { examples: { one: { value: { n: 1 } } } },
      }),
    )
    const get = async (prefer) =>
      (await fetch('http://localhost/n', { headers: { prefer } })).json()
    expect([await get(''), await get('example=spelt')]).toEqual([{ n: 1 }, { n: 2 }])
  })
})

describe('the pipeline', () => {
  test('validates requests, and wants a credential where one is declared', async () => {
    expect((await client.pets.list({ query: { limit: 51 } })).body.code).toBe('VALIDATION_FAILED')
    expect((await client.pets.create({ body: rex })).status).toBe(401)
    const guest = createMock(petShop, { user: { id: 1 } })
    const refused = await clientOf(guest, { authorization: 'Bearer x' }).pets.create({ body: rex })
    expect(refused.status).toBe(403)
  })

  test('enforces idempotency and ETags, but limits no rate and keeps no reply', async () => {
    const book = (key) =>
      client.book({ body: { from: 1, to: 2 }, headers: { 'idempotency-key': key } })
    const statuses = [await book(), await book('a'), await book('b')].map(({ status }) => status)
    expect(statuses).toEqual([400, 200, 200])
    const etag = (await client.report()).headers.get('etag')
    expect((await client.report({ headers: { 'if-none-match': etag } })).status).toBe(304)
    expect((await preferring('code=500').report()).status).toBe(500)
  })

  test("serves below the path of the contract's servers too", async () => {
    const init = {
      method: 'POST',
      headers: { authorization: 'Bearer x', 'content-type': 'application/json' },
    }
    const reply = await mock.fetch('http://localhost/v1/pets', {
      ...init,
      body: JSON.stringify(rex),
    })
    expect(await reply.json()).toMatchObject(rex)
    expect((await mock.fetch('http://localhost/v1/v1/pets')).status).toBe(404)
  })

  test('holds replies back', async () => {
    const started = performance.now()
    await clientOf(createMock(petShop, { latencyMs: 40 })).pets.list()
    expect(performance.now() - started).toBeGreaterThan(35)
  })

  test('gives a request for a shared path to the mode that takes it', async () => {
    const mode = (stream, shadowed) =>
      route({
        method: 'POST',
        path: '/talk',
        shadowed,
        body: z.object({ stream: z.literal(stream) }),
        responses: { 200: z.literal(`${stream}`) },
      })
    const modes = defineContract({ routes: { whole: mode(false), streamed: mode(true, true) } })
    const talk = clientOf(createMock(modes))
    expect(await unwrap(talk.streamed({ body: { stream: true } }))).toBe('true')
    expect(await unwrap(talk.whole({ body: { stream: false } }))).toBe('false')
    expect((await talk.whole({ body: { stream: 1 } })).status).toBe(400)
  })
})

describe('streams and sockets', () => {
  test('a stream has each event and its final value, and can be resumed', async () => {
    const stream = await unwrap(client.events())
    expect((await all(stream)).map(({ event }) => event)).toEqual(['born', 'sold', 'born'])
    expect(await stream.final).toEqual({ count: expect.any(Number) })
    const rest = await unwrap(client.events({ headers: { 'last-event-id': '2' } }))
    expect(await all(rest)).toMatchObject([{ id: '3' }])
    expect(await all(await unwrap(client.lines()))).toHaveLength(3)
  })

  test('a socket sends its messages, answers calls and has rooms', async () => {
    const { url, close } = await serve(mock, { port: 0 })
    onTestFinished(() => close())
    const chat = await unwrap(createClient(petShop, { baseUrl: url }).chat())
    const next = () => new Promise((heard) => chat.on('born', (...message) => heard(message)))
    expect(Pet.safeParse((await next())[0]).error).toBeUndefined()
    expect(await chat.call('ask', 'Who?')).toMatchObject({
      ok: true,
      body: { id: expect.any(Number) },
    })
    const inRoom = next()
    await chat.join('kennel')
    expect((await inRoom)[1]).toMatchObject({ room: 'kennel' })
    chat.close()
  })
})

describe('overrides', () => {
  const logger = { error() {}, warn() {} }

  test('are replies or handlers, and last until a reset', async () => {
    const own = createMock(petShop, { overrides: { pets: { list: { status: 200, body: [] } } } })
    const { pets } = clientOf(own)
    own.override({ pets: { get: ({ params, fail }) => fail('PET_NOT_FOUND', params) } })
    expect((await pets.get({ params: { id: 9 } })).body.data).toEqual({ id: 9 })
    own.reset()
    expect((await pets.get({ params: { id: 9 } })).status).toBe(200)
    expect(await unwrap(pets.list())).toEqual([])
  })

  test('may not break the contract', async () => {
    const overrides = { pets: { list: { status: 200, body: [{}] } } }
    expect((await clientOf(createMock(petShop, { overrides, logger })).pets.list()).status).toBe(
      500,
    )
  })

  test('are refused for a route that does not exist', () => {
    expect(() => mock.override({ pets: { lst: {} } })).toThrow(/no "lst".*list, get/)
    expect(() => createMock(petShop, { latencyMs: '5' })).toThrow(/"latencyMs"/)
  })
})
