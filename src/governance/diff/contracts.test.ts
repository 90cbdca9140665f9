import { expect, test } from 'vitest'
import { z } from 'zod'
import { summaries } from '../../../tests/support/governance.js'
import { resource } from '../../contract/resource/resource.js'
import { defineContract, ndjson, route, socket, sse } from '../../index.js'
import { toOpenApi } from '../../openapi/index.js'
import { describe, describeContract } from '../description.js'
import { diff } from './index.js'

const security = { bearer: { type: 'http', scheme: 'bearer' } }
const contractOf = (one) => defineContract({ security, auth: false, routes: { one } })
const between = (...routes) => diff(...routes.map((one) => describeContract(contractOf(one))))
const post = (more) => route({ method: 'POST', path: '/things', responses: { 204: null }, ...more })
const giving = (body) => post({ responses: { 200: body } })
const failing = (...codes) =>
  post({ errors: Object.fromEntries(codes.map((code) => [code, { status: 409 }])) })
const shownTo = (level) => giving(resource({ [level]: { mail: z.string().optional() } }))
const chat = (more) => socket({ path: '/chat/:room', client: {}, server: {}, ...more })
const [text, count] = [z.object({ n: z.string() }), z.object({ n: z.int() })]

test.each([
  [
    giving(text),
    giving(text.extend({ m: z.date() })),
    'safe: response 200 body.m was added, and is required',
  ],
  [
    post({ body: text }),
    post({ body: text.extend({ m: z.int().default(1) }) }),
    'safe: request body.m was added',
  ],
  [failing('A'), failing('A', 'B'), 'warning: response 409 body gained the alternative code=B'],
  [failing('A'), failing('B'), 'breaking: response 409 body.code can now be "B"'],
  [
    post({ auth: { scheme: 'bearer', roles: ['a', 'b'] } }),
    post({ auth: { scheme: 'bearer', roles: ['a'] } }),
    'breaking: auth changed from http bearer (role a or b) to http bearer (role a)',
  ],
  [
    post({ idempotent: true }),
    post({ idempotent: { required: true } }),
    'breaking: header parameter Idempotency-Key became required',
  ],
  [
    giving(ndjson(text)),
    giving(ndjson(count)),
    'breaking: response 200 item.n changed its type from string to integer',
  ],
  [
    giving(sse({ a: text })),
    giving(sse({ a: count })),
    'breaking: response 200 item.data.n changed its type from string to integer',
  ],
  [
    giving(sse({ a: text })),
    giving(sse({ a: text, b: text })),
    'breaking: response 200 item gained the alternative event=b',
  ],
  [
    giving(sse({ a: text, b: text })),
    giving(sse({ a: text })),
    'safe: response 200 item lost the alternative event=b',
  ],
  [
    chat({ client: { say: text } }),
    chat({ client: { say: count } }),
    'breaking: data.n changed its type from string to integer',
  ],
  [
    chat({ client: { say: { reply: text } } }),
    chat({ client: { say: { reply: text.partial() } } }),
    'breaking: reply.n became optional',
  ],
  [
    chat({ server: { said: text } }),
    chat({ server: { said: text.nullable() } }),
    'breaking: data can now be null',
  ],
  [chat({ client: { say: text } }), chat({}), 'breaking: message was removed'],
  [
    failing('A'),
    post({ errors: { A: { status: 410 } } }),
    'breaking: error A changed its status from 409 to 410',
  ],
  [
    post({ auth: { scheme: 'bearer', roles: ['a', 'b'] } }),
    post({ auth: ['a', 'b'].map((role) => ({ scheme: 'bearer', roles: [role] })) }),
    undefined,
  ],
  [
    post({ path: '/*rest' }),
    post({ path: '/:rest' }),
    'breaking: path parameter rest can no longer span segments',
  ],
  [
    post({ path: '/:id' }),
    post({ path: '/:id', params: z.object({ id: z.string().min(1) }) }),
    undefined,
  ],
  [
    giving(ndjson(text, { final: count })),
    giving(ndjson(text)),
    'breaking: response 200 item no longer ends with a final value',
  ],
  [
    post({ body: z.iso.datetime({ offset: true }) }),
    post({ body: z.iso.datetime() }),
    expect.stringMatching(/^breaking: request body changed its pattern/),
  ],
  [
    shownTo('authenticated'),
    shownTo('admin'),
    'breaking: response 200 body.mail changed its readers from whoever is logged in to role admin',
  ],
  [
    shownTo('public'),
    shownTo('admin'),
    'breaking: response 200 body.mail changed its readers from everyone to role admin',
  ],
  [
    shownTo('admin'),
    shownTo('public'),
    'safe: response 200 body.mail changed its readers from role admin to everyone',
  ],
  [chat({}), chat({ server: { said: text } }), 'safe: message was added'],
  [chat({}), chat({ auth: 'bearer' }), 'breaking: auth changed from none to http bearer'],
])('contracts are compared as they are enforced (%#)', (base, revision, expected) => {
  expect(summaries(between(base, revision))[0]).toEqual(expected)
})

test('the example for a stream or a socket is one item', () => {
  const [event] = between(giving(sse({ a: text })), giving(sse({ a: count }))).findings
  expect(event.example.response.item).toEqual({ event: 'a', data: { n: expect.any(Number) } })
  const [message] = between(
    chat({ client: { say: text } }),
    chat({ client: { say: count } }),
  ).findings
  expect(message).toMatchObject({
    operation: 'socket /chat/:room, client message say',
    example: { request: { item: { n: expect.any(String) } } },
  })
})

test.each(['3.0', '3.1', '3.2'])('a contract is clean against its export as %s', (version) => {
  const body = z.object({
    id: z.uuid(),
    at: z.date().nullable(),
    kind: z.union([z.literal('a'), z.int().positive()]),
  })
  const contract = defineContract({
    routes: {
      make: post({
        body,
        query: z.object({ tags: z.array(z.string()) }),
        responses: { 200: body },
        errors: { GONE: { status: 410 } },
      }),
      watch: route({ method: 'GET', path: '/things', responses: { 200: sse({ made: body }) } }),
      chat: chat({ client: { say: text } }),
    },
  })
  const sides = [
    describeContract(contract),
    describe({ document: toOpenApi(contract, { version }) }),
  ]
  expect(summaries(diff(...sides))).toEqual([])
  expect(summaries(diff(...sides.reverse()))).toEqual([])
})
