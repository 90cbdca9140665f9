import { initContract } from '@ts-rest/core'
import { initServer } from '@ts-rest/fastify'
import Fastify from 'fastify'
import { z } from 'zod/v3'
import { list, one, schemasOf } from '../data.mjs'

export function start(port) {
  const { User, Users, Params } = schemasOf(z)
  const contract = initContract().router({
    get: { method: 'GET', path: '/users/:id', pathParams: Params, responses: { 200: User } },
    post: { method: 'POST', path: '/users', body: User, responses: { 200: User } },
    list: { method: 'GET', path: '/users', responses: { 200: Users } },
  })
  const server = initServer()
  const router = server.router(contract, {
    get: async () => ({ status: 200, body: one }),
    post: async ({ body }) => ({ status: 200, body }),
    list: async () => ({ status: 200, body: list }),
  })
  const app = Fastify().register(server.plugin(router), { responseValidation: true })
  return app.listen({ port, host: '127.0.0.1' })
}
