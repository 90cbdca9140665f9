import { once } from 'node:events'
import http from 'node:http'
import { defineContract, ndjson, route, socket, sse } from 'tenonkit'
import { createClient } from 'tenonkit/client'
import { acceptSockets, toNodeListener } from 'tenonkit/node'
import { createHub } from 'tenonkit/realtime'
import { createServer } from 'tenonkit/server'
import { onTestFinished } from 'vitest'
import { z } from 'zod'
import { BEARER, silent } from '../support/auth-server.js'

export const HEARTBEAT_MS = 250

const events = { n: z.int() }

/** A server with each kind of call that stays open, behind one authenticator. */
export function liveApp(authenticator, { scheme = BEARER, auth = 'login', ...options } = {}) {
  const { heartbeatMs = HEARTBEAT_MS, ...serverOptions } = options
  const get = (path, body) => route({ method: 'GET', path, responses: { 200: body } })
  const contract = defineContract({
    security: { login: scheme },
    auth,
    routes: {
      feed: get('/feed', sse({ ...events, gap: z.null() }, { heartbeatMs })),
      busy: get('/busy', sse(events, { heartbeatMs })),
      foreign: get('/foreign', sse(events, { heartbeatMs, foreign: true })),
      lines: get('/lines', ndjson(z.int())),
      upload: route({
        method: 'POST',
        path: '/upload',
        body: ndjson(z.int()),
        responses: { 204: null },
      }),
      live: socket({
        path: '/live',
        heartbeatMs,
        rooms: {},
        client: { pay: z.int() },
        server: events,
      }),
    },
  })
  const hub = createHub(events)
  const state = { handled: [], signals: [], gate: undefined }
  async function* endless({ signal }, itemOf) {
    state.signals.push(signal)
    for (let n = 1; ; n++) yield itemOf(n)
  }
  const busy = (call) => ({ status: 200, body: endless(call, (data) => ({ event: 'n', data })) })
  async function pay(n) {
    state.handled.push(n)
    await state.gate
  }
  const server = createServer(contract, {
    logger: silent,
    authenticate: { login: authenticator },
    handlers: {
      busy,
      foreign: busy,
      feed: async (call) => ({ status: 200, body: await hub.subscribe('a', call) }),
      lines: (call) => ({ status: 200, body: endless(call, (n) => n) }),
      async upload({ body }) {
        for await (const n of body) state.handled.push(n)
        return { status: 204 }
      },
      live: () => ({ status: 200, body: { hub, mayJoin: () => true, on: { pay } } }),
    },
    ...serverOptions,
  })
  const clientWith = (given?: object) =>
    createClient(contract, {
      baseUrl: 'http://localhost',
      fetch: server.fetch,
      headers: { authorization: 'Bearer ada' },
      ...given,
    })

  async function listen() {
    const node = acceptSockets(http.createServer(toNodeListener(server)), server)
    await once(node.listen(0, '127.0.0.1'), 'listening')
    onTestFinished(() => {
      server.dropStreams()
      node.close().closeAllConnections()
    })
    return { node, url: `http://127.0.0.1:${node.address().port}` }
  }
  return { contract, server, hub, state, clientWith, listen }
}

/** An authenticator of one's own, whose users a test can change. */
export function directory() {
  const users = new Map([['ada', { id: 'ada', roles: ['admin', 'staff'], permissions: ['read'] }]])
  return { users, authenticate: (token) => users.get(token) }
}
