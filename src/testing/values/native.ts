import type { JsonSchema } from '../../schema/json-schema/json-schema.js'
import { revive } from '../../schema/json-schema/revive.js'
import { scalarReplacer } from '../../schema/json-schema/walk.js'

/** A copy of a JSON value with Dates and bigints wherever its JSON Schema has them. */
export const toNative = (shape: JsonSchema | undefined, json: unknown): unknown =>
  revive(shape, structuredClone(json))

/** A copy of a value with a file in place of text wherever the JSON Schema has one. */
export function withFiles(root: JsonSchema, value: unknown): unknown {
  return scalarReplacer(root, (text, nodes) => {
    if (typeof text !== 'string' || !nodes.some((node) => node.format === 'binary')) return text
    const stated = nodes.find((node) => node.contentMediaType)?.contentMediaType
    return fileOf(String(stated ?? 'text/plain'), text)
  })(structuredClone(value))
}

/** One grey pixel, so that a page which shows a mock's image has something to show. */
const PIXEL =
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAAAAAA6fptVAAAACklEQVR4nGNoAAAAggCBd81ytgAAAABJRU5ErkJggg=='

/** A small file of a media type, or of one within a range. */
export function fileOf(range: string, text = 'sample'): File {
  if (/^image\/(png|\*)/.test(range)) {
    const bytes = Uint8Array.from(atob(PIXEL), (byte) => byte.charCodeAt(0))
    return new File([bytes], 'sample.png', { type: 'image/png' })
  }
  const type = range.replace(/^\*/, 'application').replace('*', 'octet-stream')
  return new File([text], type === 'text/plain' ? 'sample.txt' : 'sample.bin', { type })
}

/** Converts an id to the type of `model`. An id is often text in a path and a number in a body. */
export function convertLike(model: unknown, value: unknown): unknown {
  if (typeof model === 'string' && typeof value === 'number') return String(value)
  const isDigits = typeof value === 'string' && /^\d{1,15}$/.test(value)
  return typeof model === 'number' && isDigits ? Number(value) : value
}
