import { createApp } from '../app.js'

const server = createApp(({ request }) => request.headers.get('x-mark'))

Bun.serve({
  port: Number(process.env.PORT),
  hostname: '127.0.0.1',
  fetch: (request, bun) =>
    server.respond(request, { host: { request, bun }, address: bun.requestIP(request)?.address }),
})
console.log('ready')
