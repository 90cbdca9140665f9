import { toStandardJsonSchema } from '@valibot/to-json-schema'
import { scope, type } from 'arktype'
import {
  binary,
  content,
  defineContract,
  form,
  group,
  multipart,
  response,
  route,
  text,
} from 'tenonkit'
import * as v from 'valibot'
import { z } from 'zod'

const ZodTree = z.object({
  get children() {
    return z.array(ZodTree)
  },
})
const ZodUser = z
  .object({
    id: z.bigint(),
    born: z.date().nullable(),
    role: z.enum(['admin', 'member']).default('member'),
    score: z
      .number()
      .gt(0)
      .lt(10)
      .meta({ examples: [1, 2] }),
    point: z.tuple([z.number(), z.string()]),
    labels: z.record(z.string().regex(/^\w+$/), z.union([z.string(), z.number(), z.null()])),
    avatar: z.base64().optional(),
    extra: z.json(),
    tree: ZodTree,
  })
  .meta({ id: 'Zod user/1' })

const ValibotTree: v.GenericSchema = v.object({ children: v.array(v.lazy(() => ValibotTree)) })
const ValibotUser = v.pipe(
  v.object({
    id: v.bigint(),
    born: v.optional(v.nullable(v.date()), new Date(0)),
    point: v.strictTuple([v.number(), v.null()]),
    tree: ValibotTree,
    nothing: v.object({}),
  }),
  v.metadata({ id: 'ValibotUser' }),
)

const ark = scope({
  user: {
    id: 'bigint',
    born: 'Date | null',
    age: 'number > 0 = 1',
    'friend?': 'user',
    at: 'place',
  },
  place: { point: ['number', 'number'], '[/^x-/]': 'string' },
}).export()

const libraries = {
  zod: {
    user: ZodUser,
    fields: z.object({
      n: z.int(),
      tags: z.array(z.string()),
      range: z.object({ min: z.number() }),
    }),
    upload: z.object({ file: z.file(), docs: z.array(z.object({ file: z.file() })) }),
    union: z.discriminatedUnion('kind', [
      z.object({ kind: z.literal('a'), user: ZodUser.describe('The user').nullable() }),
      z.object({ kind: z.enum(['b', 'c']), both: ZodUser.and(z.strictObject({ b: z.never() })) }),
    ]),
  },
  valibot: {
    user: toStandardJsonSchema(ValibotUser),
    fields: toStandardJsonSchema(
      v.object({ n: v.number(), tags: v.array(v.string()), range: v.object({ min: v.number() }) }),
    ),
    upload: toStandardJsonSchema(v.object({ file: v.file(), docs: v.array(v.blob()) })),
    union: toStandardJsonSchema(
      v.variant('kind', [
        v.object({ kind: v.literal('a'), user: ValibotUser }),
        v.object({ kind: v.literal('b') }),
      ]),
    ),
  },
  arktype: {
    user: ark.user,
    fields: type({ n: 'number.integer', tags: 'string[]', range: { min: 'number' } }),
    upload: type({ file: 'File', docs: 'File[]' }),
    union: type({ kind: "'a'", user: ark.user }).or({ kind: "'b'" }),
  },
}

function routesFor([name, { user, fields, upload, union }]) {
  const routes = {
    fields: route({
      method: 'GET',
      path: '/fields/:id?',
      query: fields,
      headers: fields,
      cookies: fields,
      auth: [
        { scheme: 'oauth', permissions: ['read'] },
        { all: ['key', 'bearer'], optional: true },
      ],
      responses: { 200: response(user, { headers: fields }), 304: null, default: text() },
      examples: {
        one: { summary: 'One', query: { n: 1 }, response: { status: 200, body: { id: 1n } } },
      },
    }),
    create: route({
      method: 'POST',
      path: '/fields/:key',
      auth: { scheme: 'bearer', roles: ['admin'], permissions: ['write'] },
      body: content({
        'application/json': user,
        'application/x-www-form-urlencoded': form(fields),
      }),
      responses: { 201: content({ 'application/json': union, 'text/csv': text() }), 409: user },
      errors: { TAKEN: { status: 409, data: user }, LOCKED: { status: 409 }, ODD: { status: 400 } },
      published: true,
    }),
    upload: route({
      method: 'PUT',
      path: '/files/*path',
      body: multipart(upload),
      responses: { 200: binary('image/*'), '4XX': union },
      deprecated: true,
    }),
    search: route({ method: 'QUERY', path: '/{name}.json', body: union, responses: { 200: user } }),
    styled: route({
      method: 'DELETE',
      path: '/styled/:n/:tags/:range',
      params: fields,
      query: fields,
      styles: {
        params: { n: { style: 'label' }, tags: { style: 'matrix', explode: true } },
        query: {
          n: { allowReserved: true, openapi: { 'x-unit': 'm' } },
          tags: { style: 'tabDelimited' },
          range: { contentType: 'application/json' },
        },
      },
      auth: false,
      responses: { 204: null },
    }),
  }
  return [name, group({ prefix: `/${name}`, tags: [name] }, routes)]
}

const hook = {
  post: {
    requestBody: { content: { 'application/json': { schema: { type: ['string', 'null'] } } } },
    responses: { 200: { description: 'Received' } },
  },
}

/** Every feature of the model, in each schema library. */
export const wideContract = defineContract({
  info: {
    title: 'Wide',
    version: '1',
    summary: 'All',
    license: { name: 'MIT', identifier: 'MIT' },
  },
  servers: [{ url: 'https://example.com', name: 'main' }],
  security: {
    bearer: { type: 'http', scheme: 'bearer' },
    key: { type: 'apiKey', in: 'header', name: 'x-key' },
    oauth: {
      type: 'oauth2',
      flows: {
        clientCredentials: { tokenUrl: 'https://example.com/token', scopes: { read: 'Read' } },
      },
    },
  },
  auth: 'bearer',
  schemas: { Tree: ZodTree, Unused: z.object({ any: z.unknown() }) },
  openapi: {
    tags: [{ name: 'zod', summary: 'Zod' }],
    webhooks: { ping: hook },
    paths: { '/record': { summary: 'A record' } },
    components: { schemas: { Given: { const: 1 } } },
  },
  routes: {
    ...Object.fromEntries(Object.entries(libraries).map(routesFor)),
    record: route({
      method: 'GET',
      path: '/record',
      query: z.record(z.string(), z.string()),
      responses: {
        204: response(null, { openapi: { links: { self: { operationId: 'record' } } } }),
      },
      openapi: { callbacks: { done: { '{$request.query.url}': hook } } },
    }),
  },
})
