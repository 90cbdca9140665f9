import { initContract } from '@ts-rest/core'
import { z } from 'zod'
import { fromTsRest } from '../../../dist/interop/ts-rest/index.js'
import { createServer } from '../../../dist/server/index.js'
import { list, one, schemasOf } from '../../core/data.mjs'
import { create } from '../../core/servers/tenon.mjs'

const { User, Users, Params } = schemasOf(z)

export const router = initContract().router({
  get: { method: 'GET', path: '/users/:id', pathParams: Params, responses: { 200: User } },
  post: { method: 'POST', path: '/users', body: User, responses: { 200: User } },
  list: { method: 'GET', path: '/users', responses: { 200: Users } },
})

export const handlers = {
  get: async () => ({ status: 200, body: one }),
  post: async ({ body }) => ({ status: 200, body }),
  list: async () => ({ status: 200, body: list }),
}

/** Tenon's server, from a contract of its own with Zod 4, or from the very one that ts-rest serves. */
export const tenonServer = (converted) =>
  converted ? createServer(fromTsRest(router), { handlers }) : create()
