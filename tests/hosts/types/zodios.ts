import { expectTypeOf } from 'expect-type'
import { createClient, unwrap } from 'tenonkit/client'
import type { Handlers } from 'tenonkit/server'
import { fromZodios } from 'tenonkit/zodios'
import { api } from '../peers/zodios-api.js'

export const contract = fromZodios(api)
export const client = createClient(contract, { baseUrl: '' })

const result = await client.getUser({ params: { team: 'a', id: 1 }, headers: { 'x-key': 'k' } })
if (result.ok) expectTypeOf(result.body).toEqualTypeOf<{ id: number; name: string }>()
if (result.status === 502) expectTypeOf(result.body).toEqualTypeOf<{ message: string }>()
// @ts-expect-error The id is a number.
client.getUser({ params: { team: 'a', id: '1' }, headers: { 'x-key': 'k' } })
// @ts-expect-error The body is required.
client.createUser({})
expectTypeOf(await unwrap(client['get /users']())).toEqualTypeOf<string[]>()

export const handlers: Omit<Handlers<typeof contract>, 'upload'> = {
  getUser: ({ params }) =>
    params.id > 1 ? { status: 404, body: { hidden: true } } : { status: 404, body: { missing: 1 } },
  'get /users': ({ query }) => ({
    status: 200,
    body: [query.limit.toFixed(), ...(query.tags ?? [])],
  }),
  createUser: ({ body }) => ({ status: 201, body: { id: 1, name: body.name } }),
  login: () => ({ status: 204 }),
}
