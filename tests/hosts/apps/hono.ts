import { serve } from '@hono/node-server'
import { getConnInfo } from '@hono/node-server/conninfo'
import { Hono } from 'hono'
import { createApp } from '../app.js'

const server = createApp((c) => c.req.header('x-mark'))
const app = new Hono()
app.all('/v1/*', (c) =>
  server.respond(c.req.raw, { basePath: '/v1', host: c, address: getConnInfo(c).remote.address }),
)

serve({ fetch: app.fetch, port: Number(process.env.PORT), hostname: '127.0.0.1' }, () =>
  console.log('ready'),
)
