import type { CallToolResult } from '@modelcontextprotocol/server'
import type { Result } from '../../contract/call-types.js'
import { shapeOf } from '../../schema/shape.js'
import { nodesAt } from '../../schema/walk.js'
import { ApiError } from '../../wire/api-error.js'
import { type Channel, callRoute } from '../../wire/call-route.js'
import { writeJson } from '../../wire/json.js'
import { essence } from '../../wire/media-type.js'
import { type Fields, isContainer } from '../../wire/value-kinds.js'
import type { RequestValues } from '../../wire/write-request.js'
import { requestMedia, successMedia } from './tool-schemas.js'
import type { Tool } from './tools.js'

/** One call of a tool. */
export interface ToolCall {
  readonly args: Fields
  readonly signal: AbortSignal
}

/** What an agent can do about a status, where the reply itself would not tell it. */
const ADVICE: Readonly<Record<number, string>> = {
  400: 'Correct the arguments and call again.',
  401: 'Credentials belong to the connection, and no argument can give them. Tell the user.',
  403: 'Calling again will not help. Tell the user.',
}

/** The most that is repeated of a reply which the contract does not describe. */
const EXCERPT = 2000

/** Calls a tool's route as any client would. Whatever goes wrong is a result that says why. */
export async function callTool(
  tool: Tool,
  call: ToolCall,
  channel: Channel,
): Promise<CallToolResult> {
  try {
    const result = await callRoute(
      { route: tool.route, input: inputOf(tool, call, channel) },
      channel,
    )
    return result.ok ? await success(tool, result) : refusal(result)
  } catch (error) {
    if (!(error instanceof ApiError)) throw error
    if (error.kind === 'request') return failure({ detail: error.message, advice: ADVICE[400] })
    if (error.kind === 'network') {
      const advice = 'The API gave no whole reply. A call that writes may have taken effect.'
      return failure({ detail: error.message, advice })
    }
    const { status, headers, body = '', message } = error
    const excerpt = (typeof body === 'string' ? body : writeJson(body)).slice(0, EXCERPT)
    return refusal({ status, headers, body: { detail: message, body: excerpt } })
  }
}

function inputOf({ route, listing }: Tool, call: ToolCall, channel: Channel): RequestValues {
  const { args, signal } = call
  const known = Object.keys(listing.inputSchema.properties ?? {})
  for (const [name, value] of Object.entries(args)) {
    if (!known.includes(name)) {
      const remedy =
        known.length > 0 ? `Put it under one of: ${known.join(', ')}.` : 'It takes none.'
      throw new ApiError('request', `The tool has no argument "${name}". ${remedy}`)
    }
    const isFields = isContainer(value) && !Array.isArray(value)
    if (['params', 'query', 'headers'].includes(name) && value !== null && !isFields) {
      throw new ApiError('request', `"${name}" must be an object.`)
    }
  }

  // An argument sets only a header that the route declares and that the connection does not.
  const shape = shapeOf(route.headers, 'input') ?? {}
  const declared = nodesAt(shape, [shape]).flatMap((node) => Object.keys(node.properties ?? {}))
  const fixed = new Headers(channel.headers as HeadersInit)
  const given = Object.entries(args.headers ?? {}).filter(
    ([name]) =>
      declared.some((one) => one.toLowerCase() === name.toLowerCase()) && !fixed.has(name),
  )
  const offered = successMedia(route).flat()
  const accept = (offered.find(({ kind }) => kind === 'json') ?? offered.find(({ flow }) => !flow))
    ?.mediaType
  const contentType = requestMedia(route)?.mediaType
  return {
    params: (args.params ?? undefined) as Fields,
    query: (args.query ?? undefined) as Fields,
    body: args.body,
    headers: {
      ...Object.fromEntries(given),
      accept: fixed.get('accept') ?? accept,
      'idempotency-key': args.idempotencyKey ?? undefined,
    },
    contentType: contentType?.includes('*') ? undefined : contentType,
    signal,
  } as RequestValues
}

async function success(tool: Tool, { status, body, headers }: Result): Promise<CallToolResult> {
  if (body instanceof Blob || body instanceof ReadableStream) {
    const mimeType = essence(headers.get('content-type') ?? 'application/octet-stream')
    const bytes = new Uint8Array(await new Response(body).arrayBuffer())
    const data = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''))
    const [type] = mimeType.split('/')
    if (type === 'image' || type === 'audio') return { content: [{ type, data, mimeType }] }
    const resource = { uri: `tenon:${tool.listing.name}`, mimeType, blob: data }
    return { content: [{ type: 'resource', resource }] }
  }
  if (tool.listing.outputSchema) {
    const text = writeJson(tool.wrapped ? { result: body } : body)
    return { content: [{ type: 'text', text }], structuredContent: JSON.parse(text) }
  }
  const text = typeof body === 'string' ? body : writeJson(body ?? { status })
  return { content: [{ type: 'text', text }] }
}

function refusal({ status = 500, body, headers }: Partial<Result>): CallToolResult {
  const isFields = isContainer(body) && Object.getPrototypeOf(body) === Object.prototype
  const wait = headers?.get('retry-after') ?? undefined
  return failure({
    ...(isFields
      ? body
      : { body: typeof body === 'object' && !Array.isArray(body) ? undefined : body }),
    status,
    location: headers?.get('location') ?? undefined,
    advice: wait
      ? `Call again after ${wait}${/^\d+$/.test(wait) ? ' seconds' : ''}.`
      : ADVICE[status],
  })
}

// Not `structuredContent`, which some clients hold to the output schema even in an error.
const failure = (problem: object): CallToolResult => ({
  isError: true,
  content: [{ type: 'text', text: writeJson(problem) }],
})
