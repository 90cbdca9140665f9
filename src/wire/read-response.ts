import type { Result } from '../contract/call-types.js'
import { PROBLEM_MEDIA_TYPE, type Problem, SERVER_ERRORS } from '../contract/problem.js'
import type { RouteResponse } from '../contract/response.js'
import type { Route } from '../contract/route.js'
import { responseFor } from '../contract/status.js'
import { allowsType, type JsonSchema } from '../schema/json-schema.js'
import type { Schema } from '../schema/schema.js'
import { shapeOf } from '../schema/shape.js'
import { isString, nodesAt, type Place, placeOf } from '../schema/walk.js'
import { ApiError } from './api-error.js'
import { revive } from './json.js'
import { inRange, isJsonType, mediaFor } from './media-type.js'

export const hasNoBody = (status: number): boolean => [204, 205, 304].includes(status)

/** Reads a reply as its route describes it. Throws an `unexpected` ApiError for any other. */
export async function readResponse(route: Route, response: Response): Promise<Result> {
  const { ok, status, headers } = response
  const type = headers.get('content-type') ?? ''
  const declared = responseFor(route.responses, status)
  const options = declared?.body?.media ?? []
  const media = type ? mediaFor(options, type) : options[0]
  const isProblem = !ok && inRange(type, route.errorFormat?.mediaType ?? PROBLEM_MEDIA_TYPE)
  const result = (body?: unknown, schema?: Schema): Result => ({
    ok,
    status,
    body: revive(shapeOf(schema, 'output'), body),
    headers: withDeclared(headers, declared),
  })

  if (route.method === 'HEAD' || hasNoBody(status)) {
    if (declared || isProblem) return result()
  } else if (!isProblem && (media ?? options[0])?.kind === 'binary') {
    // Servers label bytes freely, so bytes are taken under any media type.
    return result((media ?? options[0])?.stream ? response.body : await response.blob())
  }

  const text = await response.text()
  let json: unknown
  try {
    if (!type || isJsonType(type) || media?.kind === 'json') json = JSON.parse(text)
  } catch {
    // Left undefined, it is an unexpected reply below.
  }

  if (isProblem && json) {
    const problem = json as Problem & { data?: unknown }
    const statuses: Record<string, number> = { ...SERVER_ERRORS }
    for (const [code, error] of Object.entries(route.errors)) statuses[code] = error.status
    if (route.errorFormat) {
      const known = Object.values(statuses).includes(status)
      if (known && !declared) return result(json, route.errorFormat.schema)
      if (known && !media) return result(json)
    } else if (
      statuses[problem.code] === status ||
      SERVER_ERRORS[problem.code as never] === status
    ) {
      problem.data &&= revive(shapeOf(route.errors[problem.code]?.data, 'output'), problem.data)
      return result(problem)
    }
  }
  if (declared && (!declared.body || (declared.body.optional && !text))) return result()
  if (media?.kind === 'text') return result(text)
  if (media && json !== undefined)
    return result(media.codec?.read(json, text) ?? json, media.schema)

  const message = `${route.name} got a reply that its contract does not describe: ${status} ${type}`
  throw new ApiError('unexpected', message, { status, headers, body: json ?? text })
}

/** Puts each declared header on `headers` as a property of its declared type. */
function withDeclared(headers: Headers, declared: RouteResponse | undefined): Headers {
  const root = shapeOf(declared?.headers, 'output') ?? {}
  for (const node of nodesAt(root, [root])) {
    for (const [name, field] of Object.entries(node.properties ?? {})) {
      const text = headers.get(name)
      if (text === null || name in headers) continue
      const lines = /^set-cookie$/i.test(name) ? headers.getSetCookie() : undefined
      Object.assign(headers, { [name]: readHeader(root, [field], text, lines) })
    }
  }
  return headers
}

/** The server has checked the header, so unlike a request's fields it is converted on trust. */
function readHeader(root: JsonSchema, place: Place, text: string, lines?: string[]): unknown {
  const nodes = nodesAt(root, place)
  const allows = (type: string): boolean => nodes.some((node) => allowsType(node, type))
  if (nodes.some(isString)) return text
  if (allows('array')) {
    const items = lines ?? text.match(/[^,]+/g) ?? []
    return items.map((item, index) => readHeader(root, placeOf(nodes, index), item.trim()))
  }
  if (!text && allows('null')) return null
  if (allows('boolean')) return text === 'true'
  const isNumber = !allows('string') && (allows('number') || allows('integer'))
  return isNumber ? Number(text) : revive(root, text, place)
}
