const area = (
  name: string,
) => `${name}: group({ prefix: '/${name}', errors: { GONE: { status: 410 } } }, {
  list: route({ method: 'GET', path: '/', query: cursorQuery(), responses: { 200: cursorPage(Item) } }),
  get: route({ method: 'GET', path: '/:id', auth: false, responses: { 200: Item.extend({ ${name}: z.int().optional() }) } }),
  add: route({ method: 'POST', path: '/', body: multipart(Item), responses: { 201: response(Item) } }),
  drop: route({ method: 'DELETE', path: '/:id', params: idParams({ id: 'integer' }), responses: { 204: null } }),
}),`

const HANDLERS = `{
  list: () => ({ status: 200, body: { items: [], nextCursor: null } }),
  get: ({ params, ctx }) => ({ status: 200, body: { id: params.id, at: ctx.now } }),
  add: async ({ body }) => ({ status: 201, body }),
  drop: ({ fail }) => { throw fail('GONE') },
}`

const names = Array.from({ length: 50 }, (_, index) => `area${index}`)

/** A library that exports a contract of 200 routes and what is inferred from it. */
export const LARGE_API = {
  'contract.ts': `import { cursorPage, cursorQuery, defineContract, group, idParams, multipart, response, route } from 'tenonkit'
import { z } from 'zod'
const Item = z.object({ id: z.string(), at: z.date() })
export const contract = defineContract({
  prefix: '/api',
  security: { bearer: { type: 'http', scheme: 'bearer' } },
  auth: 'bearer',
  routes: { ${names.map(area).join('\n')} },
})`,

  // What follows imports no more than a user would, so each inferred type must be found by its name.
  'client.ts': `import { createClient, unwrap } from 'tenonkit/client'
import { contract } from './contract.js'
export const client = createClient(contract, { baseUrl: '', headers: { authorization: '' } })
export const { area0 } = client
export const { get } = client.area1
export const list = () => client.area2.list()
export const add = (id: string) => unwrap(client.area3.add({ body: { id, at: new Date() } }))`,

  'server.ts': `import { base, createServer } from 'tenonkit/server'
import { contract } from './contract.js'
export const server = createServer(contract, {
  context: () => ({ now: new Date() }),
  authenticate: { bearer: (id) => ({ id }) },
  handlers: { ${names.map((name) => `${name}: ${HANDLERS}`).join(',\n')} },
})
export const timed = base().use((_call, next) => next({ now: new Date() }))
export const area0 = timed.for(contract.routes.area0).handle(${HANDLERS})`,

  'parts.ts': `import { binary, content, defineContract, errorFormat, form, group, offsetPage, offsetQuery, response, route, text, validate, withShape } from 'tenonkit'
import { z } from 'zod'
const Fields = z.object({ name: z.string() })
export const one = route({
  method: 'PUT', path: '/:id/*rest', query: offsetQuery({ filters: Fields }), headers: Fields, cookies: Fields,
  body: content({ 'text/csv': text(), 'image/*': binary(), 'application/x-www-form-urlencoded': form(Fields) }),
  responses: { 200: response(offsetPage(Fields), { headers: Fields }), '4XX': withShape(Fields, {}), default: null },
  errors: { TAKEN: { status: 409, data: Fields } },
})
export const grouped = group({ prefix: '/teams/{team}' }, { one })
export const format = errorFormat(Fields, ({ code }) => ({ name: code }))
export const composed = defineContract({ errorFormat: format, routes: { inner: defineContract({ routes: grouped }) } })
export const checked = validate.params(one, {})`,

  'parts-client.ts': `import { createClient } from 'tenonkit/client'
import { composed } from './parts.js'
export const client = createClient(composed, { baseUrl: '' })
export const { one } = client.inner`,

  'parts-server.ts': `import { base } from 'tenonkit/server'
import { composed } from './parts.js'
export const guarded = base().for(composed.routes.inner.one).guard(() => true)
export const one = guarded.handle(({ fail }) => { throw fail('TAKEN', { name: '' }) })`,
}
