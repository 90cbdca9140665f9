import { andThen, type MaybePromise } from '../../common/maybe-promise.js'
import type { Body, Media } from '../../contract/body.js'
import type { BodyKind, KindsOnlyIn } from '../../contract/body-kinds.js'
import type { RouteResponse } from '../../contract/response.js'
import type { Route } from '../../contract/route.js'
import { responseFor } from '../../contract/status.js'
import { hasNoBody } from '../../wire/call/read-response.js'
import { contentTypeFor, mediaFor } from '../../wire/media-type.js'
import { carries } from '../../wire/value-kinds.js'
import type { Exchange } from '../exchange.js'
import { Failure } from '../failure.js'
import type { Outgoing, OutgoingHeaders } from '../transport.js'
import { InvalidResponse, type Subject } from './check-output.js'
import { chooseMedia } from './negotiate.js'
import { addVary, headerWriter } from './reply-headers.js'
import type { AnyReply } from './reply-types.js'
import { type StreamSupport, streamWriter } from './write-stream.js'
import { textWriter } from './write-text.js'

export type ReplyWriter = (reply: AnyReply, exchange: Exchange) => MaybePromise<Outgoing>

type BodyWriter = (value: unknown, exchange: Exchange) => MaybePromise<Outgoing['body']>

/**
 * Makes the function that checks a handler's reply against the route and encodes it. Without
 * `support`, it does not begin a stream.
 */
export function replyWriter(route: Route, support: StreamSupport | undefined): ReplyWriter {
  const writers = new Map<unknown, ReplyWriter>()
  return (reply, exchange) => {
    if (reply instanceof Failure) throw reply
    const status = (reply as AnyReply | undefined)?.status
    let write = writers.get(status)
    if (!write) {
      write = statusWriter(route, status as number, support)
      writers.set(status, write)
    }
    return write(reply, exchange)
  }
}

function declaredFor(route: Route, status: unknown): RouteResponse {
  if (typeof status !== 'number') {
    throw new InvalidResponse(
      route,
      'returned no status. Return { status, body } from its handler.',
    )
  }
  const possible = Number.isInteger(status) && status >= 200 && status < 600
  const declared = possible && responseFor(route.responses, status)
  if (declared) return declared
  const known = Object.keys(route.responses).join(', ')
  throw new InvalidResponse(
    route,
    `returned the status ${status}. Declare it, or use one of: ${known}.`,
  )
}

function statusWriter(
  route: Route,
  status: number,
  support: StreamSupport | undefined,
): ReplyWriter {
  const declared = declaredFor(route, status)
  const writeHeaders = headerWriter(declared, { route, what: `${status} headers` })
  const body = hasNoBody(status) ? null : declared.body
  const subject = { route, what: `a ${status} body` }
  const writers = new Map(body?.media.map((media) => [media, bodyWriter(media, subject, support)]))

  const general: ReplyWriter = (reply, exchange) =>
    andThen(writeHeaders(reply.headers), (headers) => {
      const value = reply.body
      if (!body || (value === undefined && (body.optional || route.method === 'HEAD'))) {
        if (route.method !== 'HEAD') delete headers['content-length']
        return { status, headers, body: null }
      }
      const media = pickMedia(body, value, headers, exchange)
      const write = media && writers.get(media)
      if (!write) {
        const types = body.media.map((one) => one.mediaType).join(' or ')
        throw new InvalidResponse(route, `returned ${subject.what} that is not ${types}.`)
      }
      headers['content-type'] = withCharset(
        media,
        headers['content-type'] ?? contentTypeFor(media, value),
      )
      if (media.flow) markAsStream(headers)
      return andThen(write(value, exchange), (written) => ({ status, headers, body: written }))
    })

  // Most replies are JSON of one type without headers, and so have nothing to choose or to check.
  const [only, other] = body?.media ?? []
  if (only?.kind !== 'json' || other || declared.headers) return general
  const write = writers.get(only) as BodyWriter
  const type = contentTypeFor(only, undefined)
  const respond = (text: Outgoing['body']): Outgoing => ({
    status,
    headers: { 'content-type': type },
    body: text,
  })
  return (reply, exchange) =>
    reply.headers || reply.body === undefined
      ? general(reply, exchange)
      : andThen(write(reply.body, exchange), respond)
}

function pickMedia(
  body: Body,
  value: unknown,
  headers: OutgoingHeaders,
  { incoming }: Exchange,
): Media | undefined {
  const stated = headers['content-type']
  if (body.media.length > 1) addVary(headers, 'Accept')
  else if (!stated || body.media[0]?.mediaType === 'application/octet-stream') {
    return body.media.find((media) => carries(media, value))
  }
  if (!stated) return chooseMedia(body, value, incoming.header('accept'))
  return mediaFor(
    body.media.filter((media) => carries(media, value)),
    String(stated),
  )
}

/** Text is always sent as UTF-8, and unlike JSON it needs a `charset` parameter. */
function withCharset({ kind }: Media, type: string | string[]): string | string[] {
  return kind === 'text' ? `${String(type).replace(/;\s*charset=[^;]*/i, '')}; charset=utf-8` : type
}

function bodyWriter(
  media: Media,
  subject: Subject,
  support: StreamSupport | undefined,
): BodyWriter {
  // `defineContract` rejects a response with a request-only body kind.
  switch (media.kind as Exclude<BodyKind, KindsOnlyIn<'request'>>) {
    case 'json':
    case 'text':
      return textWriter(media, subject)
    case 'binary':
      return toBytes
    case 'sse':
    case 'ndjson':
      return support ? streamWriter(media, subject, support) : () => null
  }
}

/** Tells caches and proxies to pass each item on as it comes. */
function markAsStream(headers: OutgoingHeaders): void {
  headers['cache-control'] = `${headers['cache-control'] ?? 'no-cache'}, no-transform`
  headers['x-accel-buffering'] = 'no'
  delete headers['content-length']
}

function toBytes(value: unknown): Outgoing['body'] {
  if (value instanceof ArrayBuffer) return new Uint8Array(value)
  if (ArrayBuffer.isView(value))
    return new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
  return value as Blob | ReadableStream<Uint8Array>
}
