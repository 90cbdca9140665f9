import { defineContract, errorFormat, response, route, sse, withShape } from 'tenonkit'
import { createServer } from 'tenonkit/server'
import { createMock, verify } from 'tenonkit/testing'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { petShop } from '../../../tests/support/pet-shop.js'

const quiet = { error() {}, warn() {} }
const reportOf = (...args) =>
  verify(...args).catch((error) => error.report ?? Promise.reject(error))

/** A server that gives whatever `answer` does, with no pipeline to keep it to its contract. */
const rogue = (routes, answer, more) => ({
  contract: defineContract({ routes, ...more }),
  respond: async (request) => answer(request),
})

test('a mock passes with every operation covered, whatever its kinds of body', async () => {
  const { operations } = await verify(createMock(petShop), { write: true, maxRequests: 250 })
  expect(operations.filter(({ outcome }) => outcome !== 'covered')).toMatchObject([
    { operation: 'chat', outcome: 'skipped', reason: 'it is a socket' },
  ])
})

describe('a server in this process', () => {
  const Note = z.object({ id: z.uuid(), text: z.string().max(10) })
  const notes = defineContract({
    security: { key: { type: 'apiKey', in: 'query', name: 'key' } },
    auth: 'key',
    errors: { MISSING: { status: 404 } },
    routes: {
      add: route({
        method: 'POST',
        path: '/notes',
        body: Note.omit({ id: true }),
        responses: { 201: Note },
      }),
      size: route({
        method: 'GET',
        path: '/notes/:noteId/size',
        responses: { 200: z.int().max(9) },
      }),
    },
  })

  function noteServer() {
    const kept = new Map()
    return createServer(notes, {
      authenticate: { key: (key) => (key === 'open sesame' ? { id: 1 } : null) },
      handlers: {
        add({ body }) {
          const note = { id: crypto.randomUUID(), ...body }
          kept.set(note.id, note)
          return { status: 201, body: note }
        },
        size: ({ params, fail }) =>
          kept.has(params.noteId)
            ? { status: 200, body: kept.get(params.noteId).text.length }
            : fail('MISSING'),
      },
      logger: quiet,
    })
  }

  test('rejects with a fault that only a created id leads to, and keeps the key out of it', async () => {
    const error = await verify(noteServer(), { write: true, query: { key: 'open sesame' } }).catch(
      (e) => e,
    )
    expect(error).toMatchObject({ code: 'VERIFY_FAILED', report: { ok: false, version: 1 } })
    expect(error.report.faults).toMatchObject([{ kind: 'server-error', operation: 'size' }])
    expect(error.message).toMatch(
      /curl -i 'http:\/\/localhost\/notes\/[\w-]{36}\/size\?key='"\$KEY"\n {2}seed 0/,
    )
    expect(error.message).not.toContain('sesame')
  })

  test('can be called as a principal', async () => {
    const { operations } = await verify(noteServer(), {
      write: true,
      user: { id: 1 },
      only: ['add'],
    })
    expect(operations[0]).toMatchObject({ outcome: 'covered', statuses: { 401: 2 } })
  })

  test('says why nothing is covered without credentials', async () => {
    const { operations, warnings } = await verify(noteServer())
    expect(operations.map(({ reason }) => reason)).toEqual([
      'it writes, which needs --write',
      'it needs credentials (401)',
    ])
    expect(warnings).toEqual([expect.stringMatching(/^No operation is covered/)])
  })

  test.each([
    [{ exclude: ['sise'] }, /No operation is named by "sise"/],
    [{ rate: 0 }, /"rate"/],
    [{ writes: true }, /unknown option "writes"/],
    [{ url: 'http://me:secret@localhost' }, /^The URL must be like(?!.*secret)/],
    [{ headers: { a: 'se\ncret' } }, /^A header has(?!.*cret)/s],
  ])('refuses the options %o', async (options, message) => {
    await expect(verify(noteServer(), options)).rejects.toThrow(message)
  })
})

test('a cursor is followed to a later page, and each listed thing is asked for', async () => {
  const Item = z.object({ sku: z.string(), price: z.number() })
  const items = Array.from({ length: 15 }, (_, at) => ({
    sku: `s${at}`,
    price: at === 13 ? null : 1,
  }))
  const routes = {
    list: route({
      method: 'GET',
      path: '/items',
      query: z.object({ cursor: z.string().optional() }),
      responses: {
        200: z.object({ data: z.array(Item.pick({ sku: true })), next_cursor: z.string() }),
      },
    }),
    get: route({ method: 'GET', path: '/items/:sku', responses: { 200: Item, 404: null } }),
  }
  const server = rogue(routes, ({ url }) => {
    if (url.endsWith('cursor=opaque')) return new Response(null, { status: 500 })
    const item = items.find(({ sku }) => url.endsWith(`/${sku}`))
    if (url.includes('/items/')) return Response.json(item ?? {}, { status: item ? 200 : 404 })
    return Response.json({ data: items.map(({ sku }) => ({ sku })), next_cursor: 'opaque' })
  })
  expect((await reportOf(server)).faults.map(({ curl }) => curl)).toEqual([
    "curl -i 'http://localhost/items?cursor=opaque'",
    "curl -i 'http://localhost/items/s13'",
  ])
})

describe('no false alarm', () => {
  test('for a property that is declared under a condition', async () => {
    const shape = JSON.parse(
      '{"properties":{"a":{}},"if":{"required":["a"]},"then":{"properties":{"b":{}}}}',
    )
    const get = route({ method: 'GET', path: '/', responses: { 200: withShape(z.any(), shape) } })
    const { faults } = await reportOf(rogue({ get }, () => Response.json({ a: 1, b: 2, c: 3 })))
    expect(faults.map(({ message }) => message)).toEqual(['in a 200, body.c is not declared'])
  })

  test('for schemas that convert, coerce or allow more than their formats say', async () => {
    const contract = defineContract({
      errorFormat: errorFormat(z.object({ error: z.string() }), ({ code }) => ({ error: code })),
      routes: {
        get: route({
          method: 'GET',
          path: '/',
          query: z.object({ n: z.coerce.number().catch(1), word: z.string().trim().max(3) }),
          responses: {
            200: response(
              z.object({
                size: z
                  .string()
                  .transform((text) => text.length)
                  .pipe(z.number()),
                link: z.url(),
                big: z.bigint(),
                rest: z.looseObject({ a: z.int() }),
              }),
              { headers: z.object({ age: z.date().transform(() => 'old') }) },
            ),
          },
        }),
      },
    })
    const body = {
      size: 'abc',
      link: 'https://example.com/é',
      big: 2n ** 70n,
      rest: { a: 1, b: 2 },
    }
    const handlers = { get: () => ({ status: 200, body, headers: { age: new Date() } }) }
    const { operations } = await verify(createServer(contract, { handlers }))
    expect(operations[0].outcome).toBe('covered')
  })

  test('for a refusal that the contract does not list, or a null that is taken for absence', async () => {
    const body = z.object({ n: z.int().optional() })
    const server = rogue(
      { add: route({ method: 'POST', path: '/', body, responses: { 200: null } }) },
      async (request) => {
        const sent = await request
          .text()
          .then(JSON.parse)
          .catch(() => 'broken')
        return new Response('Words', {
          status:
            body.safeParse({ n: sent?.n ?? undefined }).success && sent !== 'broken' ? 200 : 422,
        })
      },
    )
    expect((await verify(server, { write: true })).operations[0].statuses).toHaveProperty('422')
  })
})

describe('a reply that breaks a contract written in TypeScript', () => {
  const Item = z.object({ id: z.uuid(), tags: z.array(z.object({ name: z.string() })) })
  const get = route({
    method: 'GET',
    path: '/',
    responses: { 200: Item, 202: sse({ tick: z.int() }) },
    errors: { GONE: { status: 410, data: z.object({ since: z.int() }) } },
  })
  const id = crypto.randomUUID()
  const typed = (type, status, body) =>
    new Response(body, { status, headers: { 'content-type': type } })
  const problem = (fields) =>
    typed(
      'application/problem+json',
      410,
      JSON.stringify({ type: 'about:blank', title: '', status: 410, ...fields }),
    )

  test.each([
    ['wrong-body', /body\.id breaks/, () => Response.json({ id: '7', tags: [] })],
    ['wrong-body', /body\.tags\[\]\.name .*Required/, () => Response.json({ id, tags: [{}, {}] })],
    ['wrong-body', /not JSON/, () => typed('application/json', 200, '{"id":')],
    ['wrong-body', /body is missing/, () => new Response(null)],
    [
      'undeclared-field',
      /body\.tags\[\]\.pin/,
      () => Response.json({ id, tags: [{ name: '', pin: 1 }] }),
    ],
    ['wrong-body', /with the code GONE/, () => problem({ code: 'LOST' })],
    ['wrong-body', /body\.data\.since/, () => problem({ code: 'GONE', data: { since: '' } })],
    [
      'wrong-body',
      /event tock is not/,
      () =>
        typed('text/event-stream', 202, 'event: tock\ndata: 1\n\nevent: tenon.end\ndata: null\n\n'),
    ],
    [
      'wrong-body',
      /without tenon\.end/,
      () => typed('text/event-stream', 202, 'event: tick\ndata: 1\n\n'),
    ],
    ['undeclared-status', /404/, () => new Response('Not found', { status: 404 })],
    ['server-error', /502: a \[31m$/, () => new Response('a\u001b[31m', { status: 502 })],
  ])('%s: %s', async (kind, message, answer) => {
    const { faults } = await reportOf(rogue({ get }, answer))
    expect(faults).toMatchObject([{ kind, message: expect.stringMatching(message) }])
  })

  test('a stream that never ends is read for a while, and then left', async () => {
    let isCancelled = false
    const endless = new ReadableStream({
      start: (stream) => stream.enqueue(new TextEncoder().encode('event: tick\ndata: "x"\n\n')),
      cancel() {
        isCancelled = true
      },
    })
    const server = rogue({ get }, () => typed('text/event-stream', 202, endless))
    expect((await reportOf(server, { maxRequests: 1 })).faults).toMatchObject([
      { kind: 'wrong-body' },
    ])
    expect(isCancelled).toBe(true)
  })
})
