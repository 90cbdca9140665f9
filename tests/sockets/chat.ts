import { defineContract, route, socket, sse } from 'tenonkit'
import { createHub } from 'tenonkit/realtime'
import { createServer } from 'tenonkit/server'
import { z } from 'zod'

// One small app for the tests of every transport and host. It uses nothing of Node.

const Line = z.object({ text: z.string().max(100_000), at: z.date().optional() })

export const events = { said: Line, count: z.int() }

export const chatContract = defineContract({
  security: {
    bearer: { type: 'http', scheme: 'bearer' },
    session: { type: 'apiKey', in: 'cookie', name: 'session' },
  },
  auth: ['bearer', 'session'],
  routes: {
    chat: socket({
      path: '/chat/:topic',
      query: z.object({ level: z.int().default(1), home: z.string().optional() }),
      errors: { MUTED: { status: 409, data: z.object({ until: z.date() }) } },
      rooms: { meta: z.object({ nick: z.string() }) },
      client: {
        say: z.object({ room: z.string(), text: z.string() }),
        echo: { data: Line, reply: Line },
        act: z.enum(['fail', 'throw', 'lie', 'leave', 'drop']),
      },
      server: {
        ...events,
        welcome: z.object({ user: z.string(), topic: z.string(), level: z.int() }),
      },
    }),
    watch: route({
      method: 'GET',
      path: '/watch/:room',
      responses: { 200: sse({ ...events, gap: z.null() }) },
    }),
    publish: route({
      method: 'POST',
      path: '/publish/:room',
      body: z.int(),
      responses: { 204: null },
    }),
  },
})

const quiet = { error() {}, warn() {} }

/** The server, and a `log` of what its hooks saw. */
export function chatServer({ hub = createHub(events), revoked = new Set(), ...options } = {}) {
  const log = []
  const identify = (id) => (revoked.has(id) || id === 'bad' ? null : { id })
  const server = createServer(chatContract, {
    logger: quiet,
    authenticate: { bearer: identify, session: identify },
    handlers: {
      chat: ({ user, params, query, fail, signal }) => ({
        status: 200,
        body: {
          hub,
          async open(peer) {
            peer.send('welcome', { user: user.id, ...params, ...query, secret: 'undeclared' })
            if (query.home) await peer.join(query.home, { nick: user.id })
          },
          close: () => log.push(`close ${user.id} ${signal.aborted}`),
          mayJoin: (room) => room !== 'private' && !revoked.has(room),
          mayLeave: (room) => room !== 'sticky',
          joined: (room, { nick }) => log.push(`joined ${room} ${nick}`),
          left: (room, { nick }) => log.push(`left ${room} ${nick}`),
          on: {
            say({ room, text }) {
              log.push(`say ${text}`)
              return hub.publish(room, 'said', { text })
            },
            echo: (line) => ({ ...line, secret: 'undeclared' }),
            act(what, peer) {
              if (what === 'fail') throw fail('MUTED', { until: new Date(0) })
              if (what === 'throw') throw new Error('A detail for the log alone')
              if (what === 'lie') peer.send('count', 'many')
              else peer.close({ reconnect: what === 'drop' })
            },
          },
        },
      }),
      watch: async (call) => ({ status: 200, body: await hub.subscribe(call.params.room, call) }),
      async publish({ params, body }) {
        await hub.publish(params.room, 'count', body)
        return { status: 204 }
      },
    },
    ...options,
  })
  return { server, hub, log, revoked }
}
