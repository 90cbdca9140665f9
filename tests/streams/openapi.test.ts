import { Ajv2020 } from 'ajv/dist/2020.js'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { createClient, unwrap } from '../../src/client/index.js'
import { defineContract, ndjson, route, sse, text } from '../../src/index.js'
import { fromOpenApi, toOpenApi } from '../../src/openapi/index.js'
import { createServer } from '../../src/server/index.js'
import { collect } from '../support/collect.js'
import { streamsContract } from './contract.js'

const mediaAt = (document, path) =>
  Object.values(document.paths[path].get.responses[200].content)[0]

const server = createServer(streamsContract, {
  handlers: {
    events: () => ({
      status: 200,
      body: (async function* () {
        yield { event: 'tick', data: { n: 1, note: null }, id: '1' }
        yield { event: 'message', data: 'hello' }
        return { total: 2 }
      })(),
    }),
    lines: () => ({
      status: 200,
      body: (async function* () {
        yield { n: 1, note: 'a' }
        return { total: 1 }
      })(),
    }),
  },
})

test('itemSchema takes the events that a server sends, and no others', () => {
  const document = toOpenApi(streamsContract, { version: '3.2' })
  const { itemSchema, schema } = mediaAt(document, '/events')
  const check = new Ajv2020({ strict: false }).compile({ ...document, ...itemSchema })
  const events = [
    { event: 'tick', data: '{}', id: '1' },
    { data: 'x' },
    { event: 'tenon.end', data: '{}' },
  ]
  expect(events.map((event) => check(event))).toEqual([true, true, true])
  expect(check({ event: 'other', data: '' })).toBe(false)
  expect(itemSchema.oneOf[0].properties.data.contentSchema).toEqual({
    $ref: '#/components/schemas/Tick',
  })
  expect(schema).toBeUndefined()
})

test('the item of plain NDJSON is its itemSchema, and earlier versions also call it text', () => {
  const lines = route({ method: 'GET', path: '/', responses: { 200: ndjson(z.number()) } })
  const contract = defineContract({ routes: { lines } })
  expect(mediaAt(toOpenApi(contract, { version: '3.2' }), '/').itemSchema).toEqual({
    type: 'number',
  })
  expect(mediaAt(toOpenApi(contract), '/')).toMatchObject({
    schema: { type: 'string' },
    'x-oai-itemSchema': { type: 'number' },
  })
})

describe.each(['3.0', '3.1', '3.2'])("an import of Tenon's own %s", (version) => {
  const document = toOpenApi(streamsContract, { version })
  const imported = fromOpenApi(document)

  test('reads events, lines and final values', async () => {
    const client = createClient(imported, { baseUrl: 'http://localhost', fetch: server.fetch })
    const [events, lines] = [await unwrap(client.events()), await unwrap(client.lines())]
    expect((await collect(events)).items).toEqual([
      { event: 'tick', data: { n: 1, note: null }, id: '1' },
      { event: 'message', data: 'hello' },
    ])
    expect((await collect(lines)).items).toEqual([{ n: 1, note: 'a' }])
    expect([await events.final, await lines.final]).toEqual([{ total: 2 }, { total: 1 }])
  })

  test('checks items, and is exported as it was', async () => {
    const { items, heartbeatMs } = imported.routes.events.responses[200].body.media[0].flow
    const { validate } = items.tick.schema['~standard']
    expect([Object.keys(items), heartbeatMs]).toEqual([['tick', 'message'], 5000])
    expect((await validate({ n: 1, note: null })).issues).toBeUndefined()
    expect((await validate({ n: 'one', note: null })).issues).toHaveLength(1)
    for (const path of ['/events', '/lines']) {
      expect(mediaAt(toOpenApi(imported, { version }), path)).toEqual(mediaAt(document, path))
    }
  })
})

test('a foreign stream stays foreign, and `*` stays any other event', () => {
  const body = sse({ a: z.number(), '*': text() }, { foreign: true })
  const events = route({ method: 'GET', path: '/', responses: { 200: body } })
  const imported = fromOpenApi(toOpenApi(defineContract({ routes: { events } })))
  expect(imported.routes.events.responses[200].body.media[0].flow).toMatchObject({
    foreign: true,
    items: { a: { kind: 'json' }, '*': { kind: 'text' } },
  })
})

const chunk = { type: 'object', properties: { n: { type: 'integer' } } }
const fields = (properties) => ({ type: 'object', properties })
const SSE = 'text/event-stream'
const one = [{ event: 'message', data: { n: 1 } }]

test.each([
  ['the data', SSE, { schema: chunk }, 'data: {"n":1}\n\ndata: [DONE]\n\n', one],
  ['a list of data', SSE, { schema: { type: 'array', items: chunk } }, 'data: {"n":1}\n\n', one],
  ['the fields', SSE, { schema: fields({ data: chunk }) }, 'data: {"n":1}\n\n', one],
  [
    'text',
    SSE,
    { schema: { type: 'string' } },
    'event: a\ndata: 1\n\n',
    [{ event: 'a', data: '1' }],
  ],
  ['nothing', SSE, {}, 'data: hi\n\n', [{ event: 'message', data: 'hi' }]],
  [
    'named events',
    SSE,
    {
      schema: {
        oneOf: [
          fields({ event: { enum: ['a', 'b'] }, data: chunk }),
          fields({ event: { const: 'c' }, data: { type: 'string' } }),
        ],
      },
    },
    'event: b\ndata: {"n":1}\n\nevent: c\ndata: 2\n\nevent: d\ndata: 3\n\n',
    [
      { event: 'b', data: { n: 1 } },
      { event: 'c', data: '2' },
    ],
  ],
  [
    'an optional name, and a mark that is malformed',
    SSE,
    {
      itemSchema: fields({ event: { enum: [null, 'a'] }, data: chunk }),
      'x-tenon-stream': { heartbeatMs: 'soon' },
    },
    'data: {"n":1}\n\nevent: tenon.end\ndata: null\n\n',
    one,
  ],
  ['a line', 'application/jsonl', { schema: chunk }, '{"n":1}\n', [{ n: 1 }]],
  ['raw lines', 'application/x-ndjson', { schema: { type: 'string' } }, '{"n":1}', [{ n: 1 }]],
])('a description that gives %s is read as a stream', async (_what, type, media, sent, items) => {
  const responses = { 200: { description: '', content: { [type]: media } } }
  const paths = { '/': { get: { operationId: 'read', responses } } }
  const contract = fromOpenApi({ openapi: '3.2.0', info: { title: '', version: '' }, paths })
  const fetch = async () => new Response(sent, { headers: { 'content-type': type } })
  const client = createClient(contract, { baseUrl: 'http://localhost', fetch })
  expect(await collect(await unwrap(client.read()))).toEqual({ items })
  expect(mediaAt(toOpenApi(contract, { version: '3.2' }), '/')).toEqual(media)
})
