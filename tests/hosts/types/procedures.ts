import { expectTypeOf } from 'expect-type'
import { defineContract, type RouteOutput, restRoutes } from 'tenonkit'
import { createClient } from 'tenonkit/client'
import { procedure, procedures } from 'tenonkit/procedures'
import { createServer } from 'tenonkit/server'
import { z } from 'zod'

const Comment = z.object({ id: z.number(), text: z.string(), at: z.date() })
export const open = procedure<{ db: string }, { id: number; name: string }>()
export const member = open.auth('bearer').use(({ user }, next) => next({ author: user.name }))

export const comments = procedures(
  'comments',
  {
    get: open
      .input(z.object({ id: z.number() }))
      .output(Comment)
      .errors({ GONE: { status: 410, data: z.object({ since: z.date() }) } })
      .query(({ input, ctx, user, fail }) => {
        expectTypeOf(user).toBeNullable()
        // @ts-expect-error The error has data.
        fail('GONE')
        return { id: input.id, text: ctx.db, at: new Date() }
      }),
    list: open
      .input(z.object({ page: z.number().default(1) }))
      .query(({ input }) => [{ page: input.page, at: new Date() }]),
    create: member
      .input(z.object({ postId: z.number(), text: z.string() }))
      .guard(({ input, ctx }) => input.text !== ctx.author)
      .output(Comment)
      .mutation(async ({ input }) => ({ id: 1, text: input.text, at: new Date() })),
    pin: member.rest({ path: '/:id/pin' }).mutation(() => {}),
  },
  { parent: 'posts', shortcuts: true, auth: false },
)

// @ts-expect-error The result must fit the output.
open.output(Comment).query(() => ({ id: 1 }))
open.output(z.array(z.object({ kind: z.enum(['a']) }))).query(async () => [{ kind: 'a' }])

export const contract = defineContract({
  security: { bearer: { type: 'http', scheme: 'bearer' } },
  routes: { comments: comments.routes },
})
const authenticate = { bearer: (name: string) => ({ id: 1, name }) }
const handlers = { comments: comments.handlers }
export const server = createServer(contract, {
  context: () => ({ db: '' }),
  authenticate,
  handlers,
})
// @ts-expect-error The procedures need a `db`.
createServer(contract, { context: () => ({ other: '' }), authenticate, handlers })

const client = createClient(contract, { baseUrl: '' }).comments
const found = await client.get({ params: { postId: '1', id: 1 } })
if (found.ok) expectTypeOf(found.body.at).toEqualTypeOf<Date>()
if (found.status === 410) expectTypeOf(found.body.data.since).toEqualTypeOf<Date>()
const created = await client.create({ params: { postId: 1 }, body: { text: '' } })
if (created.ok) expectTypeOf(created.status).toEqualTypeOf<201>()
// @ts-expect-error The body is required.
client.create({ params: { postId: 1 } })
client.list({ params: { postId: '1' }, query: { page: 2 } })
client.shortcuts.get({ params: { id: 1 } })
client.shortcuts.pin({ params: { id: '1' } })
expectTypeOf<keyof typeof client.shortcuts>().toEqualTypeOf<'get' | 'pin'>()
expectTypeOf<
  RouteOutput<typeof contract.routes.comments.list>[number]['at']
>().toEqualTypeOf<string>()

const alone = procedures('users', {
  getUser: procedure()
    .output(z.string())
    .query(() => ''),
})
createServer(alone.contract, { handlers: alone.handlers })
createClient(alone.contract, { baseUrl: '' }).getUser({ params: { id: '1' } })

export const named = defineContract({
  routes: restRoutes(
    'tasks',
    { editTask: { body: z.string(), responses: { 204: null } } },
    { parent: ['categories', 'boxes'] },
  ),
})
createServer(named, {
  handlers: {
    editTask({ params, body }) {
      expectTypeOf(params).toEqualTypeOf<{ categoryId: string; boxId: string; id: string }>()
      expectTypeOf(body).toEqualTypeOf<string>()
      return { status: 204 }
    },
  },
})
