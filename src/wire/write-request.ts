import type { Body } from '../contract/body.js'
import type { AnyInput } from '../contract/call-types.js'
import type { Route } from '../contract/route.js'
import { writeJson } from './json.js'
import { contentTypeFor, mediaFor } from './media-type.js'
import { carries } from './value-kinds.js'
import { joinPairs, refuse, writePairs } from './write-fields.js'
import { writeHeaders } from './write-headers.js'
import { writeMultipart } from './write-multipart.js'

export interface RequestValues extends AnyInput {
  /** Picks one of several declared media types, or names the type within a range. */
  readonly contentType?: string
  readonly signal?: AbortSignal | undefined
}

/** Adds a call's headers and cookies to `headers`, and gives the arguments that `fetch` needs. */
export function writeRequest(route: Route, input: RequestValues, headers: Headers): RequestInit {
  for (const line of writeHeaders(input.headers, route.headers, route.styles?.headers)) {
    headers.set(...line)
  }
  const to = { schema: route.cookies, styles: route.styles?.cookies, escape: encodeURIComponent }
  const cookies = joinPairs(writePairs(input.cookies, to), '; ')
  if (cookies) headers.set('cookie', [headers.get('cookie') ?? [], cookies].flat().join('; '))

  if (route.accept && !headers.has('accept')) headers.set('accept', route.accept)
  headers.delete('content-type')
  const body = route.body && input.body !== undefined ? writeBody(route.body, input, headers) : null
  // A stream as the body needs `duplex`, and the other bodies do not mind it.
  return { method: route.method, headers, body, duplex: 'half' } as RequestInit
}

function writeBody({ media: declared }: Body, input: RequestValues, headers: Headers): unknown {
  const { body: value, contentType: chosen = input.headers?.['content-type'] as string } = input
  const fitting = declared.filter((media) => carries(media, value))
  const media =
    (chosen
      ? mediaFor(fitting, chosen)
      : (fitting.find(({ kind }) => kind === 'text') ?? fitting[0])) ??
    refuse('body', 'fits no media type of the route')
  const type = chosen ?? contentTypeFor(media, value)
  headers.set('content-type', type)

  switch (media.kind) {
    case 'json':
      return (media.codec?.write ?? String)(writeJson(value))
    case 'form':
      return joinPairs(writePairs(value as object, { ...media, escape: encodeURIComponent }), '&')
    case 'multipart': {
      const boundary = crypto.getRandomValues(new Uint32Array(4)).join('-')
      headers.set('content-type', `${type}; boundary=${boundary}`)
      return writeMultipart(value as object, media, boundary)
    }
    default:
      return value
  }
}
