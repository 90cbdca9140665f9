import { defineContract, route } from 'tenonkit'
import { type PoliciesOptions, policies } from 'tenonkit/policies'
import { createServer } from 'tenonkit/server'
import { vi } from 'vitest'
import { z } from 'zod'

interface Call {
  readonly path?: string
  /** A user's id, optionally followed by a role or a tenant: `ann`, `ann admin`. */
  readonly user?: string
  readonly address?: string
  readonly headers?: Record<string, string>
  readonly body?: BodyInit
}

const countUp = () => {
  let count = 0
  return () => ({ status: 200, body: ++count })
}

/** A server with `GET` and `POST /things/:id` under some policies. Each handler counts its runs. */
export function policyServer(declared: object, options: PoliciesOptions = {}, post: object = {}) {
  const common = { path: '/things/:id', responses: { 200: z.unknown(), 400: z.unknown() } }
  const contract = defineContract({
    security: { bearer: { type: 'http', scheme: 'bearer' } },
    auth: { scheme: 'bearer', optional: true },
    ...declared,
    routes: {
      get: route({ method: 'GET', ...common }),
      post: route({ method: 'POST', body: z.unknown(), ...common, ...post }),
    },
  })
  const handlers = { get: vi.fn(countUp()), post: vi.fn(countUp()) }
  const logger = { error: vi.fn(), warn: vi.fn() }
  const plugin = policies(options)
  const server = createServer(contract, {
    authenticate: {
      bearer(token) {
        const [id, extra] = atob(token).split(' ')
        return id === 'nobody'
          ? null
          : { id, ...(extra === 'admin' ? { roles: [extra] } : { extra }) }
      },
    },
    handlers,
    plugins: [plugin],
    logger,
  })

  const send =
    (method: string) =>
    (call: Call = {}) => {
      const { path = '/things/1', user, address = '192.0.2.1', body } = call
      const headers = {
        ...(user && { authorization: `Bearer ${btoa(user)}` }),
        ...(typeof body === 'string' && { 'content-type': 'application/json' }),
        ...call.headers,
      }
      return server.respond(new Request(`http://localhost${path}`, { method, headers, body }), {
        address,
      })
    }
  return {
    server,
    plugin,
    handlers,
    logger,
    get: send('GET'),
    head: send('HEAD'),
    post: send('POST'),
  }
}

/** Makes one call after another, and gives what `read` finds in each reply. */
export async function inTurn<T>(
  send: (call: Call) => Promise<Response>,
  calls: readonly Call[],
  read: (response: Response) => T = (response) => response.status as T,
): Promise<Awaited<T>[]> {
  const found: Awaited<T>[] = []
  for (const call of calls) found.push(await read(await send(call)))
  return found
}

/** Holds a handler's next run. `started` gives its argument, and `finish` lets it reply. */
export function hold(handler: ReturnType<typeof vi.fn>) {
  let finish = (_reply: unknown): void => {}
  const started = new Promise<{ signal: AbortSignal }>((resolve) => {
    handler.mockImplementationOnce((call) => {
      resolve(call)
      return new Promise((reply) => {
        finish = reply
      })
    })
  })
  return { started, finish: (body: unknown) => finish({ status: 200, body }) }
}
