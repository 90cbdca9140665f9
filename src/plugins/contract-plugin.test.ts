import { defineContract, route } from 'tenonkit'
import { createServer } from 'tenonkit/server'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { contractPlugin, paths, validators, withPlugins } from './index.js'

const get = route({
  method: 'GET',
  path: '/users/:id',
  query: z.object({ page: z.int().optional() }),
  responses: { 200: z.string() },
})
const plain = defineContract({ prefix: '/api', routes: { users: { get } } })
const label = contractPlugin('label', (one, { info }) => ({
  label: () => `${info.title} ${one.name}`,
}))

test('every route gets the methods of every plugin, and the first contract none', async () => {
  const { users } = withPlugins(withPlugins(plain, [paths, validators]), [label]).routes
  expect(users.get.buildPath({ params: { id: 'a b' }, query: { page: 2 } })).toBe(
    '/api/users/a%20b?page=2',
  )
  expect(await users.get.validateQuery('page=2')).toEqual({ value: { page: 2 } })
  expect((await users.get.validateResponse(200, 1)).issues).toHaveLength(1)
  expect(users.get.label()).toBe('API users.get')
  expect(Object.isFrozen(users) && Object.isFrozen(users.get)).toBe(true)
  expect(plain.routes.users.get).not.toHaveProperty('label')
})

test('the result is a contract like any other', async () => {
  const contract = withPlugins(plain, [paths])
  const handlers = { users: { get: ({ params }) => ({ status: 200, body: params.id }) } }
  const server = createServer(contract, { handlers })
  expect((await server.call(contract.routes.users.get, { params: { id: '7' } })).body).toBe('7')

  const outer = defineContract({ prefix: '/v2', routes: { contract } })
  expect(outer.routes.contract.users.get).not.toHaveProperty('buildPath')
})

test.each(['buildPath', 'path', 'headers', 'rateLimit', 'then'])(
  'a plugin cannot add %s',
  (key) => {
    const rival = contractPlugin('rival', () => ({ [key]: () => {} }))
    expect(() => withPlugins(plain, [paths, rival])).toThrow(`"rival" adds "${key}"`)
  },
)
