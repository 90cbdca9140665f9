import { createServer } from 'node:http'
import { OpenAPIHandler } from '@orpc/openapi/node'
import { os } from '@orpc/server'
import { z } from 'zod'
import { list, one, schemasOf } from '../data.mjs'

export function start(port) {
  const { User, Users, Params } = schemasOf(z)
  const at = (method, path) => os.route({ method, path })
  const handler = new OpenAPIHandler({
    get: at('GET', '/users/{id}')
      .input(Params)
      .output(User)
      .handler(() => one),
    post: at('POST', '/users')
      .input(User)
      .output(User)
      .handler(({ input }) => input),
    list: at('GET', '/users')
      .output(Users)
      .handler(() => list),
  })
  createServer((req, res) => handler.handle(req, res, { context: {} })).listen(port, '127.0.0.1')
}
