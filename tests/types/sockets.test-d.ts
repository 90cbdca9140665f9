import { defineContract, group, route, socket, sse } from 'tenonkit'
import { createClient, unwrap } from 'tenonkit/client'
import { createHub } from 'tenonkit/realtime'
import { createServer } from 'tenonkit/server'
import { expectTypeOf, test } from 'vitest'
import { z } from 'zod'

const length = z.string().transform((text) => text.length)
const events = { sized: length, reset: null }
const contract = defineContract({
  security: { bearer: { type: 'http', scheme: 'bearer' } },
  auth: 'bearer',
  routes: {
    team: group(
      { prefix: '/teams/:team' },
      {
        live: socket({
          path: '/live',
          errors: { MUTED: { status: 409, data: z.object({ days: z.int() }) } },
          rooms: { meta: z.object({ nick: z.string() }) },
          client: { measure: { data: length, reply: z.boolean() }, say: z.string(), wave: null },
          server: events,
        }),
      },
    ),
    feed: socket({ path: '/feed', auth: false, client: {}, server: { n: z.int() } }),
    watch: route({
      method: 'GET',
      path: '/',
      responses: { 200: sse({ sized: length, reset: z.null(), gap: z.null() }) },
    }),
  },
})

test('the handlers of a socket are typed by its messages', () => {
  const hub = createHub(events)
  createServer(contract, {
    context: () => ({ db: 1 }),
    authenticate: { bearer: (id) => ({ id, name: 'Ada' }) },
    handlers: {
      team: {
        live: ({ params, user, ctx }) => ({
          status: 200,
          body: {
            hub,
            mayJoin: (room, { nick }) => room === params.team && nick === user.name && ctx.db > 0,
            on: {
              measure: (size) => expectTypeOf(size).toEqualTypeOf<number>(),
              say(text, peer) {
                peer.send('sized', text)
                peer.send('reset')
                // @ts-expect-error The server passes the input type.
                peer.send('sized', 1)
                // @ts-expect-error Only a client says this.
                peer.send('say', text)
              },
              wave: (_, peer) =>
                expectTypeOf(peer.rooms.get('a')?.nick).toEqualTypeOf<string | undefined>(),
            },
          },
        }),
      },
      feed: async () => ({ status: 200, body: { open: (peer) => peer.send('n', 1) } }),
      watch: async (call) => ({ status: 200, body: await hub.subscribe('a', call) }),
    },
  })
  hub.publish('a', 'reset')
  // @ts-expect-error The data is text.
  hub.publish('a', 'sized', 1)
})

test('a body that lacks a message, or has the wrong hub, is an error', () => {
  type BodyOf<
    R extends { '~definition': { responses: { 200: { '~types': { input: unknown } } } } },
  > = R['~definition']['responses'][200]['~types']['input']
  const hub = createHub(events)
  const rest = { hub, mayJoin: () => true, on: { measure: () => true, say() {}, wave() {} } }
  type Live = BodyOf<typeof contract.routes.team.live>
  expectTypeOf(rest).toExtend<Live>()
  expectTypeOf({ ...rest, on: { say() {} } }).not.toExtend<Live>()
  expectTypeOf({ ...rest, on: { ...rest.on, measure: () => 1 } }).not.toExtend<Live>()
  expectTypeOf({ hub, on: rest.on }).not.toExtend<Live>()
  expectTypeOf({ ...rest, hub: createHub({ sized: z.int() }) }).not.toExtend<Live>()
})

test('so is its client', async () => {
  const client = createClient(contract, { baseUrl: '' })
  // @ts-expect-error The prefix has a parameter.
  client.team.live()
  const live = await unwrap(client.team.live({ params: { team: 'a' } }))
  live.on('sized', (size) => expectTypeOf(size).toEqualTypeOf<number>())
  live.send('wave')
  live.join('a', { nick: 'Ada' })
  // @ts-expect-error The room needs its meta.
  live.join('a')
  // @ts-expect-error A client passes the input type.
  live.send('measure', 1)
  const result = await live.call('measure', 'text', { timeoutMs: 1 })
  if (result.ok) expectTypeOf(result.body).toEqualTypeOf<boolean>()
  else if (result.body.code === 'MUTED') expectTypeOf(result.body.data.days).toEqualTypeOf<number>()
})
