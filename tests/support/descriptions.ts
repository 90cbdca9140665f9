import { createClient } from 'tenonkit/client'
import { fromOpenApi } from 'tenonkit/openapi'
import { createServer } from 'tenonkit/server'
import { mapRoutes } from '../../src/contract/tree.js'

// Parts for small OpenAPI documents.

export const string = { type: 'string' }
export const strings = { type: 'array', items: string }
export const object = (properties) => ({ type: 'object', properties })
export const rgb = object({ R: { type: 'integer' }, G: { type: 'integer' } })
export const json = (schema) => ({ description: '', content: { 'application/json': { schema } } })
export const done = { responses: { 204: { description: '' } } }
export const api = (paths, rest?) => ({
  openapi: '3.1.0',
  info: { title: 'T', version: '1' },
  paths,
  ...rest,
})
export const post = (operation, path = '/a') =>
  api({ [path]: { post: { operationId: 'call', ...done, ...operation } } })

/** Sends one call from the imported client to the imported server, and tells what each step saw. */
export async function exchange(document, input, { reply = { status: 204 }, ...options } = {}) {
  const contract = fromOpenApi(document, options)
  const seen = {}
  const handle = (received) => Object.assign(seen, { received }) && reply
  const server = createServer(contract, { handlers: mapRoutes(contract.routes, () => handle) })
  const fetch = async (url, init) => {
    const request = new Request(url, init)
    Object.assign(seen, {
      url: url.slice(8),
      headers: request.headers,
      sent: await request.clone().text(),
    })
    const response = await server.fetch(request)
    seen.answered = await response.clone().text()
    return response
  }
  const result = await createClient(contract, { baseUrl: 'http://h', fetch }).call(input)
  return { ...seen, result }
}
