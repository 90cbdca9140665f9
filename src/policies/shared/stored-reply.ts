import type { Outgoing, OutgoingHeaders } from '../../server/transport.js'

/** A response in a form that a store can hold. */
export interface StoredReply {
  readonly status: number
  readonly headers: OutgoingHeaders
  readonly text?: string
  readonly base64?: string
}

/** Larger responses, and streams, are sent but not stored. */
const MAX_BYTES = 4 * 2 ** 20

/** The body of a reply, unless it is a stream or too large to hold. */
export async function contentOf({
  body,
}: Outgoing): Promise<string | Uint8Array | null | undefined> {
  if (body instanceof ReadableStream) return undefined
  if (!(body instanceof Blob)) return body
  return body.size > MAX_BYTES ? undefined : new Uint8Array(await body.arrayBuffer())
}

export async function toStored(outgoing: Outgoing): Promise<StoredReply | undefined> {
  const content = await contentOf(outgoing)
  if (content === undefined || (content?.length ?? 0) > MAX_BYTES) return undefined
  // Cookies must never be replayed.
  const { 'set-cookie': _, ...headers } = outgoing.headers
  const head = { status: outgoing.status, headers }
  if (content === null) return head
  if (typeof content === 'string') return { ...head, text: content }
  return {
    ...head,
    base64: btoa(Array.from(content, (byte) => String.fromCharCode(byte)).join('')),
  }
}

export function fromStored(stored: StoredReply, added: OutgoingHeaders): Outgoing {
  const { status, headers, text = null, base64 } = stored
  const body =
    base64 === undefined ? text : Uint8Array.from(atob(base64), (one) => one.charCodeAt(0))
  return { status, headers: { ...headers, ...added }, body }
}
