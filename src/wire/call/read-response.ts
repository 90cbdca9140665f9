import type { Result } from '../../contract/call-types.js'
import { PROBLEM_MEDIA_TYPE, type Problem, SERVER_ERRORS } from '../../contract/problem.js'
import { responseFor } from '../../contract/status.js'
import type { Schema } from '../../schema/schema.js'
import { inRange, isJsonType, mediaFor } from '../media-type.js'
import { ApiError } from './api-error.js'
import type { Call } from './call.js'

export const hasNoBody = (status: number): boolean => [204, 205, 304].includes(status)

/** Reads a reply as its route describes it. Throws an `unexpected` ApiError for any other. */
export async function readResponse(call: Call, response: Response): Promise<Result> {
  const { route } = call
  const { ok, status, headers } = response
  const type = headers.get('content-type') ?? ''
  const declared = responseFor(route.responses, status)
  const options = declared?.body?.media ?? []
  const media = type ? mediaFor(options, type) : options[0]
  const isProblem = !ok && inRange(type, route.errorFormat?.mediaType ?? PROBLEM_MEDIA_TYPE)
  const revive = (schema: Schema | undefined, value: unknown): unknown =>
    route.shapes?.revive(schema, value) ?? value
  const result = (body?: unknown, schema?: Schema): Result => {
    route.shapes?.typeHeaders(declared?.headers, headers)
    return { ok, status, body: revive(schema, body), headers }
  }

  if (route.method === 'HEAD' || hasNoBody(status)) {
    if (declared || isProblem) return result()
  } else if (media?.read) {
    return result(await media.read(response, call as never), media.schema)
  } else if (!isProblem && (media ?? options[0])?.kind === 'binary') {
    // Servers often mislabel binary bodies, so any media type is accepted.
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
      problem.data &&= revive(route.errors[problem.code]?.data, problem.data)
      return result(problem)
    }
  }
  if (declared && (!declared.body || (declared.body.optional && !text))) return result()
  if (media?.kind === 'text') return result(text)
  if (media && json !== undefined)
    return result(media.codec?.read(json, text) ?? json, media.schema)

  const message = `${route.name} got a reply that is not in its contract: ${status} ${type}`
  throw new ApiError('unexpected', message, { status, headers, body: json ?? text })
}
