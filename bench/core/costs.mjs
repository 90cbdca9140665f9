// The cost of the types and the size of the client, beside peers. Usage: node bench/core/costs.mjs
import { printTable } from '../support/figures.mjs'
import { gzippedSize, perRoute } from './measure.mjs'

const CLIENTS = {
  'Tenon, `createClient`': "export { createClient } from 'tenonkit/client'",
  'Tenon, with what a generated client adds':
    "export { createClient, routeTable, tableRoute, typeOnly } from 'tenonkit/client'",
  'Tenon, with `defineContract` and `route`': `export { createClient } from 'tenonkit/client'
    export { defineContract, route } from 'tenonkit'`,
  tRPC: "export { createTRPCClient, httpLink } from '@trpc/client'",
  oRPC: `export { createORPCClient } from '@orpc/client'
    export { RPCLink } from '@orpc/client/fetch'`,
}
printTable([
  ['client', 'bytes, minified and gzipped'],
  ...Object.entries(CLIENTS).map(([name, source]) => [name, gzippedSize(source)]),
])

const CASES = [
  ['Tenon', 1000],
  ['Tenon, all inline', 1000],
  ['oRPC', 1000],
  ['tRPC', 1000],
  ['Tenon', 10_000],
]
printTable([
  ['types', 'routes', 'instantiations a route, above its schemas'],
  ...CASES.map(([name, routes]) => [name, routes, perRoute(name, routes).toFixed(0)]),
])
