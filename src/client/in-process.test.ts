import { defineContract, route } from 'tenonkit'
import { createClient, inProcess } from 'tenonkit/client'
import { createServer } from 'tenonkit/server'
import { expect, test } from 'vitest'
import { z } from 'zod'

const contract = defineContract({
  security: { bearer: { type: 'http', scheme: 'bearer' } },
  routes: {
    me: route({
      method: 'GET',
      path: '/me',
      auth: { scheme: 'bearer', roles: ['admin'] },
      responses: { 200: z.number() },
    }),
  },
})

const server = createServer(contract, {
  authenticate: { bearer: (token) => (token === 'good' ? { id: 1, roles: ['admin'] } : null) },
  handlers: { me: ({ user }) => ({ status: 200, body: user.id }) },
})

const me = (options) => createClient(contract, inProcess(server, options)).me()

test('a call in process is authenticated like any other', async () => {
  expect(await me({})).toMatchObject({ status: 401 })
  expect(await me({ headers: { authorization: 'Bearer good' } })).toMatchObject({ body: 1 })
})

test('a given user needs no credential, but still needs the roles', async () => {
  expect(await me({ user: { id: 7, roles: ['admin'] } })).toMatchObject({ status: 200, body: 7 })
  expect(await me({ user: { id: 7 } })).toMatchObject({ status: 403 })
})
