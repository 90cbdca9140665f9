import { expectTypeOf } from 'expect-type'
import { defineContract, type RouteInput, route } from 'tenonkit'
import { createClient } from 'tenonkit/client'
import {
  contractPlugin,
  paths,
  type RouteMethods,
  type RouteOf,
  validators,
  withPlugins,
} from 'tenonkit/plugins'
import { createServer } from 'tenonkit/server'
import { z } from 'zod'

export interface KeyMethods extends RouteMethods {
  key(input: RouteInput<RouteOf<this>>): string
}
const keys = contractPlugin<KeyMethods>('keys', ({ name }) => ({
  key: (input) => JSON.stringify([name, input.params]),
}))

const rename = route({
  method: 'PUT',
  path: '/:id',
  body: z.string(),
  responses: { 200: z.date() },
})
const health = route({ method: 'GET', path: '/', responses: { 204: null } })
export const contract = withPlugins(defineContract({ routes: { users: { rename }, health } }), [
  paths,
  validators,
  keys,
])
const { users } = contract.routes

contract.routes.health.buildPath()
users.rename.buildPath({ params: { id: '1' } })
// @ts-expect-error The path has a parameter.
users.rename.buildPath()
users.rename.key({ params: { id: '1' }, body: '' })
// @ts-expect-error The body is a string.
users.rename.key({ params: { id: '1' }, body: 1 })
expectTypeOf((await users.rename.validateBody(1)).value).toEqualTypeOf<string | undefined>()
expectTypeOf((await users.rename.validateResponse(200, 1)).value).toEqualTypeOf<Date | undefined>()

createClient(contract, { baseUrl: '' }).users.rename({ params: { id: '1' }, body: '' })
createServer(contract, {
  handlers: {
    users: { rename: ({ body }) => ({ status: 200, body: new Date(body) }) },
    health: () => ({ status: 204 }),
  },
})
