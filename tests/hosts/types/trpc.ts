import { createTRPCClient, httpBatchLink, isTRPCClientError } from '@trpc/client'
import { expectTypeOf } from 'expect-type'
import { defineContract, ndjson, route } from 'tenonkit'
import type { TrpcRouter } from 'tenonkit/trpc'
import { z } from 'zod'
import { contract as coded } from './procedures.js'
import { contract as converted } from './ts-rest.js'

const ticks = route({ method: 'GET', path: '/ticks', responses: { 200: ndjson(z.bigint()) } })
const contract = defineContract({ auth: false, routes: { coded, converted, ticks } })
type Router = TrpcRouter<typeof contract>
const client = createTRPCClient<Router>({ links: [httpBatchLink({ url: '/trpc' })] })

const post = await client.converted.posts.get.query({ params: { org: 'a', id: 1 } })
expectTypeOf(post.tags).toEqualTypeOf<string[]>()
client.converted.search.query()
// @ts-expect-error The parameters are required.
client.converted.posts.get.query()
// @ts-expect-error A POST is a mutation.
client.converted.posts.create.query

const comment = await client.coded.comments.create.mutate({ postId: 1, text: '' })
expectTypeOf(comment.at).toEqualTypeOf<string>()
client.coded.comments.get.query({ postId: '1', id: 1 })
// @ts-expect-error The parent's id is required.
client.coded.comments.get.query({ id: 1 })
client.ticks.subscribe(undefined, { onData: (tick) => expectTypeOf(tick).toEqualTypeOf<string>() })

declare const transformer: {
  serialize(value: unknown): unknown
  deserialize(value: unknown): unknown
}
const rich = createTRPCClient<TrpcRouter<typeof coded, true>>({
  links: [httpBatchLink({ url: '/trpc', transformer })],
})
expectTypeOf((await rich.comments.create.mutate({ postId: 1, text: '' })).at).toEqualTypeOf<Date>()

declare const error: unknown
if (isTRPCClientError<Router>(error)) {
  expectTypeOf(error.data?.problem?.code).toEqualTypeOf<string | undefined>()
}
