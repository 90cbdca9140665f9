import type { IncomingMessage } from 'node:http'
import { TenonError } from '../../common/error.js'
import { Unreadable } from '../../wire/faults.js'
import { essence, isJsonType } from '../../wire/media-type.js'

/** A request whose body a framework's parser may have read. */
export interface ParsedRequest extends IncomingMessage {
  readonly body?: unknown
  /** Where a parser's `verify` hook, Firebase and Nest keep the bytes. */
  readonly rawBody?: unknown
}

function keptBytes({ rawBody, body }: ParsedRequest): Uint8Array | undefined {
  if (rawBody instanceof Uint8Array) return rawBody
  return body instanceof Uint8Array ? body : undefined
}

/**
 * Undoes a framework's parser, so that the pipeline reads the body by its own rules. `remedy` says
 * how to keep the parser away, for a body that it has spoilt.
 */
export function restoreBody(req: ParsedRequest, remedy: string): Uint8Array {
  const kept = keptBytes(req)
  if (kept) return kept
  const type = essence(req.headers['content-type'] ?? '')
  const text = spell(req.body, type, req.headers['content-length'])
  if (text !== undefined) return Buffer.from(text)
  const message = `A body of type "${type}" was read before Tenon saw it. ${remedy}`
  throw new TenonError('BODY_ALREADY_READ', message)
}

/** The `Content-Type` of a restored body. Text is written back as UTF-8, whatever it was. */
export function restoredType(req: ParsedRequest, sent: string): string {
  return sent.includes(';') && !keptBytes(req) ? sent.replace(/;\s*charset=[^;]*/i, '') : sent
}

function spell(body: unknown, type: string, length: string | undefined): string | undefined {
  if (typeof body === 'string') {
    // JSON that was parsed to a string has lost its quotes, and so some of its length.
    const isWhole = length ? Buffer.byteLength(body) === Number(length) : undefined
    if (isJsonType(type)) return (isWhole ?? type !== 'application/json') ? body : spellJson(body)
    const lostBytes = isWhole === false || body.includes('\uFFFD')
    return lostBytes && !type.startsWith('text/') ? undefined : body
  }
  if (body === undefined) return undefined
  if (isJsonType(type)) return spellJson(body)
  if (type !== 'application/x-www-form-urlencoded') return undefined
  return Object.entries(body ?? {})
    .flatMap(([name, value]) => spellField(name, value))
    .join('&')
}

function spellJson(value: unknown): string {
  let text: string
  try {
    text = JSON.stringify(value)
  } catch (error) {
    throw error instanceof RangeError ? new Unreadable('The JSON is nested too deeply.') : error
  }
  // `1e999` was parsed to Infinity, which must not pass for the null that it is written as.
  if (text.includes('null') && holdsInfinity(value)) {
    throw new Unreadable('The JSON holds a number that is too large.')
  }
  return text
}

function holdsInfinity(value: unknown): boolean {
  const pending = [value]
  for (const item of pending) {
    if (typeof item === 'number' && !Number.isFinite(item)) return true
    if (typeof item === 'object' && item)
      for (const inner of Object.values(item)) pending.push(inner)
  }
  return false
}

function spellField(name: string, value: unknown): string[] {
  if (typeof value !== 'object' || value === null) {
    return [String(new URLSearchParams([[name, String(value ?? '')]]))]
  }
  // Only a repeated name gives several texts without saying that they are a list.
  const isRepeated =
    Array.isArray(value) && value.length > 1 && value.every((item) => typeof item === 'string')
  return Object.entries(value).flatMap(([key, inner]) =>
    spellField(isRepeated ? name : `${name}[${key}]`, inner),
  )
}
