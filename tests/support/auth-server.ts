import { defineContract, route } from 'tenonkit'
import { createServer } from 'tenonkit/server'
import { onTestFinished, vi } from 'vitest'
import { z } from 'zod'

export const SECRET = 'a secret that is only ever used in tests'
export const BEARER = { type: 'http', scheme: 'bearer' } as const
export const COOKIE = { type: 'apiKey', in: 'cookie', name: '__Host-session' } as const
export const silent = { error() {}, warn() {} }

/** A server whose `GET /` and `POST /` answer with the user that an authenticator gives. */
export function whoAmI(authenticator, scheme: object = BEARER, options = {}) {
  const responses = { 200: z.unknown() }
  const routes = {
    get: route({ method: 'GET', path: '/', responses }),
    post: route({ method: 'POST', path: '/', responses }),
  }
  const handler = ({ user }) => ({ status: 200, body: user })
  const server = createServer(defineContract({ security: { scheme }, auth: 'scheme', routes }), {
    authenticate: { scheme: authenticator },
    handlers: { get: handler, post: handler },
    logger: silent,
    ...options,
  })
  async function send(headers: Record<string, string>, method = 'GET') {
    const response = await server.fetch('http://localhost/', { method, headers })
    return { status: response.status, user: await response.json(), headers: response.headers }
  }
  const ask = (token: string) => send({ authorization: `Bearer ${token}` })
  return { server, send, ask, statusOf: async (token: string) => (await ask(token)).status }
}

/** A `fetch` that keeps cookies, as one browser does for one site. */
export function withCookies(inner: (url: string, init: RequestInit) => Promise<Response>) {
  const cookies = new Map<string, string>()
  async function fetch(url: string, init: RequestInit = {}) {
    const headers = new Headers(init.headers)
    if (cookies.size > 0) headers.set('cookie', [...cookies].map((one) => one.join('=')).join('; '))
    const response = await inner(url, { ...init, headers })
    for (const line of response.headers.getSetCookie()) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(line)
      if (value) cookies.set(name, value)
      else cookies.delete(name)
    }
    return response
  }
  return { fetch, cookies }
}

/** Stops the clock until the test ends, and gives the function that moves it on. */
export function stopClock() {
  vi.useFakeTimers({ toFake: ['Date'] })
  onTestFinished(() => void vi.useRealTimers())
  return (ms: number) => vi.setSystemTime(Date.now() + ms)
}
