import { createApp } from '../app.js'

const server = createApp(({ request }) => request.headers.get('x-mark'))

export default {
  fetch: (request, env, ctx) =>
    server.respond(request, {
      host: { request, env },
      address: request.headers.get('cf-connecting-ip') ?? undefined,
      waitUntil: (work) => ctx.waitUntil(work),
    }),
}
