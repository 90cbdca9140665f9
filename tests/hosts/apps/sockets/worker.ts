import { withSockets } from 'tenonkit/web'
import { chatServer } from '../../../sockets/chat.js'

const app = withSockets(chatServer().server)

/** One request of a Worker may not write to the socket of another, so rooms live in one object. */
export class Live {
  fetch = app.fetch
}

export default {
  fetch: (request, env, ctx) =>
    env.LIVE ? env.LIVE.getByName('all').fetch(request) : app.fetch(request, env, ctx),
}
