import type { Media } from '../../contract/body.js'
import type { Problem } from '../../contract/problem.js'
import type { Route } from '../../contract/route.js'
import { allowsType } from '../../schema/json-schema/json-schema.js'
import { isString, nodesAt } from '../../schema/json-schema/walk.js'
import { shapeOf } from '../../schema/shape.js'
import { SHAPE_READER } from '../../schema/shape-reader.js'
import { ApiError } from '../call/api-error.js'

/** The value of an item that a server sent. Throws an `unexpected` ApiError if it is not JSON. */
export function readItem(route: Route, media: Partial<Media>, text: string): unknown {
  if (media.kind === 'text') return text
  try {
    const value = JSON.parse(text)
    return SHAPE_READER.revive(media.schema, media.codec?.read(value, text) ?? value)
  } catch (cause) {
    if (mayBeText(media)) return text
    const message = `${route.name} got an item that is not JSON.`
    throw new ApiError('unexpected', message, { body: text }, cause)
  }
}

/** Many APIs end a stream of JSON with `[DONE]`. It is an item only where strings are declared. */
export function isSentinel(media: Media | undefined, text: string): boolean {
  if (text !== '[DONE]' || media?.kind === 'text') return false
  const root = shapeOf(media?.schema, 'output') ?? {}
  return !nodesAt(root, [root]).some(isString)
}

/** Other servers send bare words, such as `[DONE]`, where the schema allows for a string. */
function mayBeText({ schema }: Partial<Media>): boolean {
  const root = shapeOf(schema, 'output') ?? {}
  const nodes = nodesAt(root, [root])
  return nodes.some(isString) || !nodes.some((node) => node.type && !allowsType(node, 'null'))
}

/** The error for a stream that its server ended with a problem. */
export function streamFailure(route: Route, text: string): ApiError {
  const body = readItem(route, { schema: route.errorFormat?.schema }, text)
  const problem = (route.errorFormat ? {} : Object(body)) as Partial<Problem> & { data?: unknown }
  const { status, code = 'an error' } = problem
  problem.data &&= SHAPE_READER.revive(route.errors[code]?.data, problem.data)
  return new ApiError('response', `${route.name} failed midway with ${code}.`, { status, body })
}

/** The error for a stream that stopped short of its end. */
export function streamDropped(route: Route, cause?: unknown): ApiError {
  if (cause instanceof ApiError) return cause
  return new ApiError('network', `${route.name} broke off before its end.`, undefined, cause)
}
