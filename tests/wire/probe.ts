import { createClient } from 'tenonkit/client'
import { expect } from 'vitest'
import { contract } from './contract.js'

/** Where the wire's server runs. */
export interface Target {
  /** With the mount path, if there is one. */
  readonly url: string
  readonly fetch?: typeof fetch
}

/** The ways in which a test reaches the target, which is known only once it has started. */
export function probe(target: () => Target) {
  const send = (path: string, init?: RequestInit) =>
    (target().fetch ?? fetch)(target().url + path, init)

  return {
    send,
    client: createClient(contract, { baseUrl: '', fetch: send }),

    post: (path: string, type: string | undefined, body: BodyInit | undefined) =>
      send(path, {
        method: 'POST',
        headers: type ? { 'content-type': type } : {},
        body,
        duplex: 'half',
      } as RequestInit),
  }
}

export type Probe = ReturnType<typeof probe>

/** What the handler was given, from a response or from a client's result. */
export async function seen(pending) {
  const reply = await pending
  const body = reply instanceof Response ? await reply.json() : reply.body
  expect(body, `status ${reply.status}`).toEqual({ seen: expect.any(String) })
  return body.seen
}

/** Checks that a response is a problem with this status and code, and gives its body. */
export async function problem(pending, status: number, code: string) {
  const response = await pending
  const body = await response.json()
  expect(body).toMatchObject({ type: expect.any(String), title: expect.any(String), status, code })
  expect(response.status).toBe(status)
  expect(response.headers.get('content-type')).toMatch(/^application\/problem\+json/)
  return body
}

/** Where a response says that the request is invalid, such as `query.filter.min`. */
export async function invalidAt(pending) {
  const { issues } = await problem(pending, 400, 'VALIDATION_FAILED')
  return issues.map((issue) => [issue.in, ...issue.path].join('.'))
}
