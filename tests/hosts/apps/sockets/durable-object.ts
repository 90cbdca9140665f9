import app from './worker.js'

/** One request of a Worker may not write to the socket of another, so rooms live in one object. */
export class Live {
  fetch = app.fetch
}

export default { fetch: (request, env) => env.LIVE.getByName('all').fetch(request) }
