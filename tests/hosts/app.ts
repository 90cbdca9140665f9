import { defineContract, group, ndjson, route, text } from 'tenonkit'
import { createServer } from 'tenonkit/server'
import { Fields, contract as wire } from '../wire/contract.js'
import { options } from '../wire/server.js'

const words = { 200: text() }

/** The wire's contract, and routes that show what a host has handed over. */
export const contract = defineContract({
  auth: false,
  routes: {
    ...wire.routes,
    host: group(
      { prefix: '/host' },
      {
        details: route({ method: 'GET', path: '/details', responses: words }),
        ticks: route({ method: 'GET', path: '/ticks/:id', responses: { 200: ndjson(Fields) } }),
        later: route({ method: 'POST', path: '/later/:id', responses: { 204: null } }),
        state: route({ method: 'GET', path: '/state/:id', responses: words }),
      },
    ),
  },
  security: wire.security,
})

const states = new Map<string, string>()
const pause = () => new Promise((resolve) => setTimeout(resolve, 10))

async function* ticks({ params, signal }) {
  try {
    for (;;) {
      yield {}
      await pause()
    }
  } finally {
    states.set(params.id, `ended, aborted: ${signal.aborted}`)
  }
}

/** Answers for a path outside the contract, as the docs page does. */
const plugin = {
  name: 'outside',
  onRequest: ({ incoming }, next) =>
    incoming.path === '/plugin' ? { status: 200, headers: {}, body: 'from the plugin' } : next(),
}

/** The server that every host runs. `markOf` reads the header `x-mark` from the host's own request. */
export function createApp(markOf: (host) => unknown) {
  return createServer(contract, {
    ...options,
    plugins: [plugin],
    context: ({ host }) => ({ mark: () => markOf(host) }),
    handlers: {
      ...options.handlers,
      host: {
        details: ({ ctx, request, address }) => ({
          status: 200,
          body: JSON.stringify({ mark: ctx.mark(), url: request.url, address }),
        }),
        ticks: (call) => ({ status: 200, body: ticks(call) }),
        later({ params, after }) {
          after(() => pause().then(() => states.set(params.id, 'done')))
          return { status: 204 }
        },
        state: ({ params }) => ({ status: 200, body: states.get(params.id) ?? 'none' }),
      },
    },
  })
}
