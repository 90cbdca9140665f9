import type { Fetch } from '../wire/call/call-route.js'
import type { ClientOptions } from './client-types.js'

interface Reachable {
  readonly fetch: Fetch
}

/**
 * The options of a client that calls a server in the same process. No socket is opened, and the
 * call takes the whole pipeline, auth included. Give a function for a server that is made later.
 */
export function inProcess(
  server: Reachable | (() => Reachable),
  options: Omit<ClientOptions, 'baseUrl' | 'fetch'> = {},
): ClientOptions {
  const fetch: Fetch = (url, init) =>
    (typeof server === 'function' ? server() : server).fetch(url, init)
  return { ...options, baseUrl: 'http://localhost', fetch }
}
