import { once } from 'node:events'
import { createExpressEndpoints } from '@ts-rest/express'
import express from 'express'
import { toExpress } from '../../../dist/hosts/express/index.js'
import { handlers, router, tenonServer } from './apis.mjs'

export function start(port, { tenon, converted, responseValidation }) {
  // Tenon makes no ETag unless a route asks, so ts-rest is spared that work too.
  const app = express().set('etag', false)
  if (tenon) app.use(toExpress(tenonServer(converted)))
  else createExpressEndpoints(router, handlers, app.use(express.json()), { responseValidation })
  return once(app.listen(port, '127.0.0.1'), 'listening')
}
