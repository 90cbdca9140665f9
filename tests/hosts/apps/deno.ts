import { createApp } from '../app.js'

const server = createApp(({ request }) => request.headers.get('x-mark'))

Deno.serve(
  {
    port: Number(Deno.env.get('PORT')),
    hostname: '127.0.0.1',
    onListen: () => console.log('ready'),
  },
  (request, info) =>
    server.respond(request, { host: { request, info }, address: info.remoteAddr.hostname }),
)
