import { mapValues } from '../../common/map-values.js'
import { tryJson } from '../../common/try-json.js'
import { writeJson } from '../../common/write-json.js'
import type { Dialect } from '../../wire/fields/dialect.js'
import type { FieldShape } from '../../wire/fields/field-shape.js'
import { INDEXED_LISTS } from '../convert/dialects.js'

/** Whether a `jsonQuery` client quotes this string. It sends all others unquoted. */
const isQuotedInQuery = (text: string): boolean =>
  ['true', 'false', 'null'].includes(text.trim()) || !Number.isNaN(Number(text))

/** Treats text as JSON only if the field accepts the type that it parses to. */
function readJson(text: string, field: FieldShape): string | { json: string } {
  const value = tryJson(text)
  if (typeof value === 'string') return value
  if (value === undefined) return text
  if (field.isUnknown) return { json: text }
  if (value === null) return field.isNullable ? { json: text } : text
  if (Array.isArray(value)) return field.isList ? { json: text } : text
  if (typeof value === 'object') return field.isObject ? { json: text } : text
  // In a union with a string, the lack of quotes is what marks a number or a boolean.
  return field.isString && field.nodes.some(({ type }) => [type].flat().some(isKindOf(value)))
    ? { json: text }
    : text
}

const isKindOf = (value: unknown) => (type: unknown) =>
  type === typeof value || (type === 'integer' && Number.isInteger(value))

const JSON_QUERY: Dialect = {
  read: readJson,
  write: (fields) =>
    mapValues({ ...fields }, (value) => (value === undefined ? value : writeJson(value))),
}

/** Accepts both query encodings. Text counts as JSON only if a plain client is unlikely to send it. */
const EITHER_QUERY: Dialect = {
  read(text, field) {
    const value = tryJson(text)
    const isPlain =
      typeof value === 'string'
        ? (field.isString || field.isUnknown) && !isQuotedInQuery(value)
        : typeof value !== 'object' || (value === null && field.isUnknown)
    return isPlain ? text : readJson(text, field)
  },
  write: INDEXED_LISTS.write,
}

/** The query encoding for this `jsonQuery` setting. */
export function queryDialect(jsonQuery: boolean | undefined): Dialect {
  if (jsonQuery === undefined) return EITHER_QUERY
  return jsonQuery ? JSON_QUERY : INDEXED_LISTS
}

/** A ts-rest client sends each value of a multipart body as JSON, unless it is given a `FormData`. */
export function multipartDialect(isTyped: boolean): Dialect {
  // A ts-rest server does not strip quotes, so quote only text that would be misread.
  const isMisread = (text: string): boolean => {
    const value = tryJson(text)
    if (value === undefined) return text === 'undefined'
    return !isTyped || value === null || typeof value === 'string'
  }
  const quoteIfNeeded = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(quoteIfNeeded)
    return value === null || (typeof value === 'string' && isMisread(value))
      ? JSON.stringify(value)
      : value
  }
  return {
    read: (text, field) => (text === 'undefined' ? undefined : readJson(text, field)),
    write: (fields) => mapValues({ ...fields }, quoteIfNeeded),
  }
}
