import { initClient } from '@ts-rest/core'
import { createExpressEndpoints } from '@ts-rest/express'
import express from 'express4'
import multer from 'multer'
import { createClient } from 'tenonkit/client'
import { toNodeListener } from 'tenonkit/node'
import { toOpenApi } from 'tenonkit/openapi'
import { createServer } from 'tenonkit/server'
import { fromTsRest } from 'tenonkit/ts-rest'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { listen } from '../support/listen.js'
import { describeValue } from '../wire/describe-value.js'
import { router } from './peers/ts-rest-contract.js'

const show = async (value) => ({ status: 200, body: { seen: await describeValue(value) } })

/** One implementation serves under both frameworks. */
const handlers = {
  posts: {
    async get({ params: { id, org }, headers }) {
      if (id === 404) return { status: 404, body: { message: 'None' } }
      if (id === 418) return { status: 418, body: { teapot: true } }
      return { status: 200, body: { id, title: `${org} ${headers['x-key']}`, tags: [], secret: 1 } }
    },
    create: async ({ body }) => ({ status: 201, body: { id: 1, ...body } }),
    touch: ({ body }) => show(body),
    remove: async () => ({ status: 204, body: undefined }),
  },
  search: ({ query }) => show(query),
  typedSearch: ({ query }) => show(query),
  plain: ({ query, body }) => show({ ...query, ...body }),
  upload: ({ body, file }) =>
    show({
      ...body,
      file: body.file ?? new File([file.buffer], file.originalname, { type: file.mimetype }),
    }),
  checkedUpload: ({ body }) => show(body),
  login: async ({ body }) => ({ status: body.name === 'a b' ? 200 : 500, body: null }),
  csv: async () => ({ status: 200, body: 'a,b' }),
  pdf: async () => ({ status: 200, body: Buffer.from([0, 255]) }),
}

const tenonServer = (options) =>
  listen(toNodeListener(createServer(fromTsRest(router, options), { handlers })))

function tsRestServer({ jsonQuery }) {
  const app = express().use(express.json(), express.urlencoded({ extended: true }))
  app.use(multer().single('file'))
  const options = { jsonQuery, logInitialization: false, responseValidation: true }
  createExpressEndpoints(router, handlers, app, options)
  return listen(app)
}

const headers = { 'x-key': 'k' }
const tsRestClient = (baseUrl, options) =>
  initClient(router, { baseUrl, baseHeaders: headers, ...options })
const tenonClient = (baseUrl, options) =>
  createClient(fromTsRest(router, options), { baseUrl, headers })

const json = { jsonQuery: true }
const file = new File(['hi'], 'a.txt', { type: 'text/plain' })
const seen = async (call) => (await call).body.seen

const PAIRS = {
  'a stock client on Tenon': async () => tsRestClient(await tenonServer()),
  'a stock client on Tenon without jsonQuery': async () =>
    tsRestClient(await tenonServer({ jsonQuery: false })),
  'a jsonQuery client on Tenon': async () => tsRestClient(await tenonServer(), json),
  'a jsonQuery client on Tenon with jsonQuery': async () =>
    tsRestClient(await tenonServer(json), json),
  "Tenon's client on ts-rest": async () => tenonClient(await tsRestServer({})),
  "Tenon's client on ts-rest with jsonQuery": async () =>
    tenonClient(await tsRestServer(json), json),
  "Tenon's client on Tenon": async () => tenonClient(await tenonServer()),
}

describe.each(Object.entries(PAIRS))('%s', (pair, connect) => {
  const params = (id) => ({ params: { org: 'acme', id } })

  test('nested prefixes, base headers and common responses', async () => {
    const { posts } = await connect()
    expect((await posts.get(params(7))).body).toEqual({ id: 7, title: 'acme k', tags: [] })
    expect(await posts.get(params(404))).toMatchObject({ status: 404, body: { message: 'None' } })
    expect(await posts.get(params(418))).toMatchObject({ status: 418, body: { teapot: true } })
  })

  test('bodies: JSON, none, one left out and a form', async () => {
    const { posts, login } = await connect()
    const body = { title: 'a', tags: ['b'] }
    expect(await posts.create({ params: { org: 'acme' }, body })).toMatchObject({
      status: 201,
      body,
    })
    expect((await posts.remove(params(7))).status).toBe(204)
    expect(await seen(posts.touch(params(7)))).toBe('{}')
    expect(await login({ body: { name: 'a b' } })).toMatchObject({ status: 200, body: null })
  })

  test.each(['a b&c', '007', 'true', 'null', ''])('the query text "%s"', async (q) => {
    const query = { q, take: '5', tags: [q], filter: { by: q } }
    const text = JSON.stringify(q)
    expect(await seen((await connect()).search({ query }))).toBe(
      `{filter: {by: ${text}}, q: ${text}, tags: [${text}], take: 5}`,
    )
  })

  test('plain types', async () => {
    const input = { query: { q: '1', tags: ['a'] }, body: { kind: 'b', n: 1 } }
    expect(await seen((await connect()).plain(input))).toBe(
      '{kind: "b", n: 1, q: "1", tags: ["a"]}',
    )
  })

  test('multipart', async () => {
    expect(await seen((await connect()).upload({ body: { file, title: 'A title' } }))).toBe(
      '{file: File(a.txt, text/plain, hi), title: "A title"}',
    )
  })

  test('other responses', async () => {
    const { csv, pdf } = await connect()
    expect((await csv()).body).toBe('a,b')
    expect([...new Uint8Array(await (await pdf()).body.arrayBuffer())]).toEqual([0, 255])
  })

  if (/a jsonQuery|with jsonQuery/.test(pair)) {
    test('a query of numbers, dates, null, lists and objects', async () => {
      // Not told of jsonQuery, a server takes a field that may be a string for one.
      const either = pair.includes('with jsonQuery') ? '2' : '"2"'
      const query = { q: '1', draft: false, since: new Date(0), note: null, either: 2 }
      const call = (await connect()).typedSearch({
        query: { ...query, ids: [1], range: { from: 2 } },
      })
      expect(await seen(call)).toBe(
        `{draft: false, either: ${either}, ids: [1], note: null, page: 1, q: "1", range: {from: 2}, ` +
          'since: Date(1970-01-01T00:00:00.000Z)}',
      )
    })
  }

  if (pair.includes('on Tenon')) {
    test.each(['12', '"quoted"', 'null', 'undefined'])('the multipart text %s', async (title) => {
      const { upload, checkedUpload } = await connect()
      const known = `file: File(a.txt, text/plain, hi)`
      const text = JSON.stringify(title)
      expect(await seen(upload({ body: { file, title, pages: 2 } }))).toBe(
        `{${known}, pages: 2, title: ${text}}`,
      )
      const body = { file, title, pages: 2, tags: [title], meta: { draft: true }, note: undefined }
      expect(await seen(checkedUpload({ body }))).toBe(
        `{${known}, meta: {draft: true}, pages: 2, tags: [${text}], title: ${text}}`,
      )
    })

    test('invalid input is a problem', async () => {
      expect(await (await connect()).posts.get(params('x'))).toMatchObject({
        status: 400,
        body: { issues: [{ in: 'params', path: ['id'] }] },
      })
    })
  }
})

test('OpenAPI describes a converted contract', () => {
  const contract = fromTsRest(router, { info: { title: 'Blog', version: '1' } })
  const { get } = toOpenApi(contract).paths['/api/{org}/posts/{id}']
  expect(get.summary).toBe('Read a post')
  expect(get.parameters.map((one) => [one.name, one.schema.type]).sort()).toEqual([
    ['id', 'number'],
    ['org', 'string'],
    ['x-key', 'string'],
  ])
  expect(Object.keys(get.responses)).toEqual(expect.arrayContaining(['200', '404', '418']))
  expect(contract.routes.posts.get.meta).toEqual({ role: 'reader' })
})

test('what is not a ts-rest contract is refused by name', () => {
  expect(() => fromTsRest({ a: { b: 1 } })).toThrow('"a.b" is not from ts-rest')
  const loose = { method: 'GET', path: '/', query: { q: z.string() }, responses: { 200: null } }
  expect(() => fromTsRest({ loose })).toThrow('The query of the ts-rest route "loose"')
})
