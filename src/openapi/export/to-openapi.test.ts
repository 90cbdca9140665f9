import {
  binary,
  content,
  defineContract,
  errorFormat,
  form,
  multipart,
  response,
  route,
  text,
} from 'tenonkit'
import { toOpenApi } from 'tenonkit/openapi'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'

const at = (path, more) => route({ method: 'POST', path, responses: { 204: null }, ...more })
const documentOf = (routes, settings, options) =>
  toOpenApi(defineContract({ ...settings, routes }), options)
const operationOf = (definition, settings, options) =>
  documentOf({ a: at('/a', definition) }, settings, options).paths['/a'].post
const string = { type: 'string' }

describe('paths', () => {
  test('an optional parameter gives two paths, and like paths share one item', () => {
    const { paths } = documentOf({
      users: { get: at('/users/:id?'), put: at('/users/:key', { method: 'PUT' }) },
      stated: at('/{name}.json', { operationId: 'usersPut' }),
    })
    expect(Object.keys(paths)).toEqual(['/users', '/users/{id}', '/{name}.json'])
    expect(paths['/users'].post.operationId).toBe('usersGetWithoutId')
    expect(paths['/users'].post.parameters).toBeUndefined()
    expect(paths['/users/{id}'].put).toMatchObject({
      operationId: 'usersPut2',
      parameters: [{ name: 'id', in: 'path', required: true, schema: string }],
    })
    expect(paths['/{name}.json'].post.operationId).toBe('usersPut')
  })

  test('a wildcard does not displace a parameter of the same name', () => {
    const { paths } = documentOf({ one: at('/f/:path'), all: at('/f/*path') })
    expect(paths['/f/{path}'].post.operationId).toBe('one')
    expect(paths['/f/{path_}'].post.parameters).toMatchObject([
      { name: 'path_', 'x-tenon-wildcard': true },
    ])
  })

  test('QUERY is an operation in 3.2 and an extension before', () => {
    const item = (version) =>
      documentOf({ a: at('/', { method: 'QUERY' }) }, {}, { version }).paths['/']
    expect(item('3.1')).toEqual({ 'x-oai-additionalOperations': { QUERY: item('3.2').query } })
    expect(item('3.0')).toEqual(item('3.1'))
  })
})

describe('parameters', () => {
  test('styles follow shapes, and words move up', () => {
    const query = z.object({
      q: z.string().meta({ description: 'Words', deprecated: true }),
      tags: z.array(z.string()),
      ids: z.array(z.string()).min(1),
      rows: z.array(z.array(z.string())).optional(),
      range: z.object({ min: z.number() }).nullable(),
    })
    const [q, ...others] = operationOf({ query }).parameters
    expect(q).toEqual({
      name: 'q',
      in: 'query',
      required: true,
      description: 'Words',
      deprecated: true,
      schema: string,
    })
    expect(others.map((one) => [one.name, one.style, one.explode, one.required])).toEqual([
      ['tags', 'form', true, undefined],
      ['ids', 'form', true, true],
      ['rows', 'deepObject', true, undefined],
      ['range', 'deepObject', true, true],
    ])
  })

  test('a union requires what every arm requires', () => {
    const query = z.union([z.object({ a: z.string(), b: z.string() }), z.object({ a: z.null() })])
    expect(operationOf({ query }).parameters).toEqual([
      { name: 'a', in: 'query', required: true, schema: { anyOf: [string, { type: 'null' }] } },
      { name: 'b', in: 'query', schema: string },
    ])
  })

  test('a record is one exploded object', () => {
    expect(operationOf({ query: z.record(z.string(), z.string()) }).parameters).toMatchObject([
      { name: 'query', style: 'form', explode: true, schema: { additionalProperties: string } },
    ])
  })

  test('declared styles win', () => {
    const list = z.array(z.string())
    const query = z.object({ a: list, b: list, c: list, d: list })
    const styles = {
      a: { style: 'pipeDelimited' },
      b: { style: 'tabDelimited' },
      c: { contentType: 'application/json' },
      d: { explode: false, openapi: { 'x-unit': 'm' } },
    }
    expect(operationOf({ query, styles: { query: styles } }).parameters).toMatchObject([
      { style: 'pipeDelimited', explode: false },
      { style: 'form', explode: false, 'x-collectionFormat': 'tsv' },
      { required: true, content: { 'application/json': { schema: { type: 'array' } } } },
      { style: 'form', explode: false, 'x-unit': 'm' },
    ])
  })
})

describe('bodies', () => {
  test('forms and multipart say how each field is written', () => {
    const note = z.object({ text: z.string() })
    const fields = z.object({
      title: z.string(),
      note,
      notes: z.array(note),
      grid: z.array(z.array(z.number())),
      photos: z.array(z.file().mime('image/png')),
      docs: z.array(z.object({ file: z.file() })),
    })
    const encodingOf = (body) =>
      Object.values(operationOf({ body }).requestBody.content)[0].encoding
    const [json, brackets] = [
      { contentType: 'application/json' },
      { style: 'deepObject', explode: true },
    ]
    expect(encodingOf(multipart(fields))).toEqual({
      note: json,
      notes: json,
      grid: brackets,
      photos: { contentType: 'image/png' },
      docs: brackets,
    })
    const styles = { b: json }
    expect(encodingOf(form(z.object({ a: note, b: note }), { styles }))).toEqual({
      a: brackets,
      b: json,
    })
  })

  test('text and bytes need no schema', () => {
    const body = content({ 'text/csv': text(), 'image/*': binary() })
    expect(operationOf({ body }).requestBody.content).toEqual({
      'text/csv': { schema: string },
      'image/*': { schema: { type: 'string', format: 'binary' } },
    })
  })

  test.each([
    [z.string(), true],
    [z.string().optional(), false],
    [
      z
        .string()
        .default('')
        .refine(async () => true),
      false,
    ],
    [z.preprocess((value) => value.trim(), z.string()), true],
    [content({ 'text/plain': text() }, { optional: true }), false],
  ])('a body is required unless it may be absent (%#)', (body, required) => {
    expect(operationOf({ body }).requestBody.required).toBe(required)
  })

  test('examples go to each part under one name, in wire form', () => {
    const { parameters, requestBody, responses } = operationOf({
      headers: z.object({ 'X-Since': z.date() }),
      body: z.bigint(),
      responses: { '2XX': z.string() },
      examples: {
        one: {
          headers: { 'x-since': new Date(0) },
          body: 1n,
          response: { status: 201, body: 'ok' },
        },
      },
    })
    const holders = [
      parameters[0],
      ...[requestBody, responses['2XX']].map((one) => one.content['application/json']),
    ]
    expect(holders.map((one) => one.examples.one.value)).toEqual([
      '1970-01-01T00:00:00.000Z',
      '1',
      'ok',
    ])
  })
})

describe('security', () => {
  const security = {
    bearer: { type: 'http', scheme: 'bearer' },
    'my oauth': { type: 'oauth2', flows: {} },
  }
  const admin = { scheme: 'bearer', roles: ['admin'], permissions: ['write'] }
  const auth = [
    admin,
    { all: ['bearer', { scheme: 'my oauth', permissions: ['read'] }], optional: true },
  ]

  test.each([
    ['3.1', ['write']],
    ['3.0', []],
  ])('%s loses nothing', (version, scopes) => {
    const operation = operationOf({ auth }, { security }, { version })
    expect(operation.security).toEqual([{ bearer: scopes }, { bearer: [], MyOauth: ['read'] }, {}])
    expect(operation['x-tenon-auth'][0]).toEqual([admin])
  })

  test('a public route says so only in a secured contract', () => {
    expect(operationOf({ auth: false }, { security }).security).toEqual([])
    expect(operationOf({}).security).toBeUndefined()
  })

  test('3.0 refuses a scheme that it cannot describe', () => {
    const settings = { security: { tls: { type: 'mutualTLS' } } }
    expect(() => operationOf({ auth: 'tls' }, settings, { version: '3.0' })).toThrow(
      /"tls". Use 3.1/,
    )
  })
})

describe('errors', () => {
  const PROBLEM = 'application/problem+json'
  const security = { key: { type: 'apiKey', in: 'header', name: 'key' } }

  test.each([
    [{}, '204 500'],
    [{ query: z.object({}) }, '204 400 500'],
    [{ body: text() }, '204 400 413 415 500'],
    [{ auth: 'key' }, '204 401 403 500'],
    [{ responses: { 200: content({ 'text/csv': text(), 'text/html': text() }) } }, '200 406 500'],
  ])('a route lists only the server errors it can give (%#)', (definition, statuses) => {
    const keys = (options) =>
      Object.keys(operationOf({ auth: false, ...definition }, { security }, options).responses)
    expect(keys().join(' ')).toBe(statuses)
    expect(keys({ serverErrors: false })).toEqual([statuses.slice(0, 3)])
  })

  test('codes on one status are a union, beside the response declared for it', () => {
    const errors = { TAKEN: { status: 409, data: z.string() }, LOCKED: { status: 409 } }
    const headers = z.object({ etag: z.string() })
    const responses = { 204: null, '4XX': response(text(), { headers }) }
    const { paths, components } = documentOf({ a: at('/a', { errors, responses }) })
    const { 409: conflict, 500: internal } = paths['/a'].post.responses
    expect(Object.keys(conflict.content)).toEqual(['text/plain', PROBLEM])
    expect(conflict.headers).toEqual({ etag: { schema: string } })
    expect(Object.keys(conflict.content[PROBLEM].schema.discriminator.mapping)).toEqual([
      'TAKEN',
      'LOCKED',
    ])
    expect(components.schemas.TakenProblem).toMatchObject({
      properties: { code: { const: 'TAKEN' }, status: { const: 409 }, data: string },
      required: ['type', 'title', 'status', 'code', 'data'],
    })
    expect(internal).toEqual({ $ref: '#/components/responses/Internal' })
  })

  test('an error format replaces every problem', () => {
    const format = errorFormat(z.object({ error: z.string() }), ({ code }) => ({ error: code }))
    const errors = { GONE: { status: 410 } }
    const { paths, components } = documentOf({ a: at('/a', { errors }) }, { errorFormat: format })
    const expected = { 'application/json': { schema: { $ref: '#/components/schemas/ErrorBody' } } }
    expect(paths['/a'].post.responses[410].content).toEqual(expected)
    expect(components.responses.Internal.content).toEqual(expected)
    expect(Object.keys(components.schemas)).toEqual(['ErrorBody'])
  })
})

test('openapi fields pass through at every level, and meta does not', () => {
  const mark = (level) => ({ openapi: { 'x-level': level } })
  const body = content({ 'text/plain': text('text/plain', mark('media')) }, mark('body'))
  const responses = { 200: response(null, mark('response')) }
  const document = documentOf(
    {
      a: at('/a/:id', { body, responses, meta: { secret: 1 }, published: true, ...mark('route') }),
    },
    { openapi: { 'x-level': 'contract', paths: { '/a/{other}': { summary: 'Item' } } } },
  )
  expect(document['x-level']).toBe('contract')
  expect(document.paths['/a/{id}']).toMatchObject({
    summary: 'Item',
    post: {
      'x-level': 'route',
      'x-published': true,
      requestBody: { 'x-level': 'body', content: { 'text/plain': { 'x-level': 'media' } } },
      responses: { 200: { 'x-level': 'response' } },
    },
  })
  expect(JSON.stringify(document)).not.toContain('secret')
  expect(JSON.parse(JSON.stringify(document))).toStrictEqual(document)
})

test('an unknown version or option is refused', () => {
  expect(() => documentOf({}, {}, { version: '2.0' })).toThrow(/Use '3.0', '3.1' or '3.2'/)
  expect(() => documentOf({}, {}, { verison: '3.0' })).toThrow(/unknown option "verison"/)
})
