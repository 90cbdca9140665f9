import type { Exchange } from '../server/exchange.js'
import { digest } from '../stores/digest.js'
import { isJsonType } from '../wire/media-type.js'

/** The path and the query of a call, whatever the order of the query's fields. */
export function targetOf({ incoming }: Exchange): unknown {
  const name = (field: string): string => field.split(/[=[]|%5B/i, 1)[0] as string
  // The sort is stable, so the items of a list keep their order.
  const fields = incoming.query.split('&').sort((a, b) => compare(name(a), name(b)))
  return [incoming.path, fields]
}

/**
 * The same for two calls that ask the same. It is taken from what was sent and not from what the
 * schemas made of it, since a default may be a fresh id or the time.
 */
export async function fingerprint(exchange: Exchange): Promise<string> {
  return digest(JSON.stringify([targetOf(exchange), await canonical(sentBody(exchange))]))
}

function sentBody({ bytes, body, incoming }: Exchange): unknown {
  // A multipart body has a new boundary each time, and its bytes are not kept.
  if (!bytes) return body
  if (!isJsonType(incoming.header('content-type') ?? '')) return bytes
  try {
    return JSON.parse(new TextDecoder().decode(bytes))
  } catch {
    return bytes
  }
}

/** A value as JSON, with keys in order and with bytes as their digest. Each kind is marked. */
async function canonical(value: unknown): Promise<unknown> {
  if (typeof value === 'bigint') return `${value}`
  if (typeof value !== 'object' || value === null || value instanceof Date) return value
  if (value instanceof Uint8Array) return { bytes: await digest(value) }
  if (value instanceof Blob) {
    const bytes = await digest(new Uint8Array(await value.arrayBuffer()))
    return { bytes, type: value.type, name: (value as File).name }
  }
  const isList = Array.isArray(value)
  const entries = isList
    ? Object.entries(value)
    : Object.entries(value).sort(([a], [b]) => compare(a, b))
  for (const entry of entries) entry[1] = await canonical(entry[1])
  return isList ? entries : { entries }
}

const compare = (a: string, b: string): number => Number(a > b) - Number(a < b)
