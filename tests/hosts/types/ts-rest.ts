import { expectTypeOf } from 'expect-type'
import { defineContract, type RouteInput, type RouteOutput } from 'tenonkit'
import { createClient } from 'tenonkit/client'
import { createServer, type Handlers } from 'tenonkit/server'
import { fromTsRest } from 'tenonkit/ts-rest'
import { router } from '../peers/ts-rest-contract.js'

export const contract = fromTsRest(router)
export const client = createClient(contract, { baseUrl: '', headers: { 'x-key': 'k' } })
type Routes = typeof contract.routes

const result = await client.posts.get({ params: { org: 'a', id: 1 } })
if (result.ok)
  expectTypeOf(result.body).toEqualTypeOf<{ id: number; title: string; tags: string[] }>()
if (result.status === 418) expectTypeOf(result.body).toEqualTypeOf<{ teapot: true }>()
// @ts-expect-error The prefix has a parameter.
client.posts.get({ params: { id: 1 } })
// @ts-expect-error The base header is required.
createClient(contract, { baseUrl: '' }).posts.remove({ params: { org: 'a', id: '1' } })
// @ts-expect-error It has no body.
client.posts.remove({ params: { org: 'a', id: '1' }, body: {} })
client.posts.touch({ params: { org: 'a', id: '1' }, body: {} })
client.search()
client.plain({ query: { q: '', tags: [] }, headers: { 'x-note': '' }, body: { kind: 'a' } })
// @ts-expect-error The plain header is a string.
client.plain({ query: { q: '', tags: [] }, headers: { 'x-note': 1 }, body: { kind: 'a' } })

expectTypeOf<RouteInput<Routes['plain']>['body']>().toEqualTypeOf<
  { kind: 'a' } | { kind: 'b'; n: number }
>()
expectTypeOf<RouteInput<Routes['upload']>['body']['file']>().toEqualTypeOf<File>()
expectTypeOf<RouteOutput<Routes['plain']>>().toEqualTypeOf<{ seen: unknown }>()
expectTypeOf<RouteOutput<Routes['csv']>>().toEqualTypeOf<string>()
expectTypeOf<RouteOutput<Routes['pdf']>>().toEqualTypeOf<Blob>()
expectTypeOf<RouteOutput<Routes['posts']['remove']>>().toEqualTypeOf<undefined>()

export const search: Handlers<Routes>['search'] = ({ query }) => {
  expectTypeOf(query.take).toEqualTypeOf<number | undefined>()
  return { status: 200, body: { seen: query } }
}

// @ts-expect-error The status is not declared.
export const csv: Handlers<Routes>['csv'] = () => ({ status: 202, body: '' })

const { csv: only } = router
createServer(fromTsRest({ only }, { info: { title: '', version: '' } }), {
  handlers: {
    only: () =>
      Math.random() ? { status: 200, body: '' } : { status: 418, body: { teapot: true } },
  },
})

const security = { bearer: { type: 'http', scheme: 'bearer' } } as const
const posts = fromTsRest(router.posts, { security, auth: 'bearer', jsonQuery: true })
export const server = createServer(defineContract({ routes: { posts } }), {
  authenticate: { bearer: (token) => ({ id: token }) },
  handlers: {
    posts: {
      get({ params, headers, user }) {
        expectTypeOf([params.org, headers['x-key'], user.id]).toEqualTypeOf<string[]>()
        return { status: 200, body: { id: params.id, title: '', tags: [] } }
      },
      create: ({ body }) => ({ status: 201, body: { id: 1, ...body } }),
      touch: () => ({ status: 200, body: { seen: {} } }),
      remove: () => ({ status: 204, body: undefined }),
    },
  },
})
