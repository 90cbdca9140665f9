import { Ajv2020 } from 'ajv/dist/2020.js'
import fc from 'fast-check'
import { form, multipart } from 'tenonkit'
import { createClient } from 'tenonkit/client'
import { toOpenApi } from 'tenonkit/openapi'
import { expect, test } from 'vitest'
import { z } from 'zod'
import {
  list,
  nested,
  nullable,
  objects,
  SCALARS,
  texts,
  withValues,
} from '../support/arbitrary-schemas.js'
import { oneRoute } from '../support/one-route.js'

const RUNS = { seed: 1, numRuns: Number(process.env.RUNS ?? 60) }

const [, ...NOT_TEXT] = SCALARS
const JSON_LEAVES = [...SCALARS, ...SCALARS.map(nullable)]
// As text, null and an empty string have one spelling, and an empty list has none.
const NULLABLE_IN_TEXT = NOT_TEXT.filter(({ source }) => source !== 'enum').map(nullable)
const fields = objects(fc.oneof(nested(SCALARS, 1), fc.constantFrom(...NULLABLE_IN_TEXT)))
const scalars = fc.constantFrom(...NOT_TEXT)
const flat = fc.oneof(
  scalars,
  scalars.map((item) => list(item, 1)),
)

test.each([
  ['JSON', 'body', nested(JSON_LEAVES), (body) => ({ body })],
  ['a query', 'query', fields, (query) => ({ query })],
  ['cookies', 'cookies', fields, (cookies) => ({ cookies })],
  ['a form', 'body', fields, (schema) => ({ body: form(schema) })],
  ['multipart', 'body', fields, (schema) => ({ body: multipart(schema) })],
  ['headers', 'headers', objects(flat, ['X-One', 'x-two', 'x_3']), (headers) => ({ headers })],
])('what the client writes in %s, the server reads', async (_place, part, schemas, declare) => {
  const property = fc.asyncProperty(withValues(schemas), async ([{ schema }, values]) => {
    const { call, calls } = oneRoute(declare(schema))
    for (const value of values) {
      expect((await call({ [part]: value })).body).toBeUndefined()
      expect(calls.at(-1)[part]).toEqual(value)
    }
  })
  await fc.assert(property, RUNS)
})

test.each(['/:a/:b', '/{a}.{b}', '/v1/{a}-{b}:go', '/:a/*b'])(
  'so it is in the path %s',
  async (path) => {
    const { call, calls } = oneRoute({ path, params: z.object({ a: z.string(), b: z.string() }) })
    const segment = texts.filter((text) => !/(^|\/)\.{0,2}(\/|$)/.test(text))
    const property = fc.asyncProperty(segment, segment, async (a, b) => {
      expect((await call({ params: { a, b } })).body).toBeUndefined()
      expect(calls.at(-1).params).toEqual({ a, b })
    })
    await fc.assert(property, RUNS)
  },
)

test('what the server writes, the client reads, and OpenAPI describes both directions', async () => {
  const ajv = new Ajv2020({ strict: false, validateFormats: false })
  const property = fc.asyncProperty(
    withValues(nested(JSON_LEAVES)),
    async ([{ schema }, values]) => {
      const { contract, server } = oneRoute(
        { body: schema, responses: { 200: schema } },
        ({ body }) => ({ status: 200, body }),
      )
      const { paths, components } = toOpenApi(contract)
      const { requestBody, responses } = paths['/'].post
      const [describesRequest, describesReply] = [requestBody, responses[200]].map(({ content }) =>
        ajv.compile({ ...content['application/json'].schema, components }),
      )
      async function fetch(url, init) {
        const response = await server.fetch(url, init)
        expect(describesRequest(JSON.parse(init.body))).toBe(true)
        expect(describesReply(await response.clone().json())).toBe(true)
        return response
      }
      const client = createClient(contract, { baseUrl: 'http://localhost', fetch })
      for (const body of values) expect((await client.only({ body })).body).toEqual(body)
    },
  )
  await fc.assert(property, RUNS)
})
