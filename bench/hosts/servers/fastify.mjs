import { initServer } from '@ts-rest/fastify'
import Fastify from 'fastify'
import { toFastify } from '../../../dist/hosts/fastify/index.js'
import { handlers, router, tenonServer } from './apis.mjs'

export function start(port, { tenon, converted, responseValidation }) {
  const app = Fastify()
  const tsRest = initServer()
  if (tenon) app.register(toFastify(tenonServer(converted)))
  else app.register(tsRest.plugin(tsRest.router(router, handlers)), { responseValidation })
  return app.listen({ port, host: '127.0.0.1' })
}
