import { defineContract, route } from 'tenonkit'
import { createClient } from 'tenonkit/client'
import { createServer } from 'tenonkit/server'

/** A server of one route with its client, the calls that its handler got and what became a 500. */
export function oneRoute(definition, handler = (_call) => ({ status: 204 }), options = {}) {
  const only = route({ method: 'POST', path: '/', responses: { 204: null }, ...definition })
  const contract = defineContract({ routes: { only } })
  const calls = []
  const errors = []
  const warnings = []
  const server = createServer(contract, {
    handlers: {
      only(call) {
        calls.push(call)
        return handler(call)
      },
    },
    onError: (error) => errors.push(error),
    logger: { error() {}, warn: (_fields, message) => warnings.push(message) },
    ...options,
  })
  const call = createClient(contract, { baseUrl: 'http://localhost', fetch: server.fetch }).only
  return { contract, server, call, calls, errors, warnings }
}
