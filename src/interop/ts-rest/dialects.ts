import { mapValues } from '../../common/map-values.js'
import { tryJson } from '../../common/try-json.js'
import { writeJson } from '../../common/write-json.js'
import type { Dialect } from '../../wire/fields/dialect.js'
import type { FieldShape } from '../../wire/fields/field-shape.js'
import { INDEXED_LISTS } from '../convert/dialects.js'

/** Whether a `jsonQuery` client puts this string in quotes. It sends any other bare. */
const isQuotedInQuery = (text: string): boolean =>
  ['true', 'false', 'null'].includes(text.trim()) || !Number.isNaN(Number(text))

/** Takes text for JSON only if the field could hold what it spells. */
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

/** Reads what either kind of client sends, by taking for JSON only what a plain one hardly would. */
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

/** The spelling of queries, for a server or client with this `jsonQuery` setting. */
export function queryDialect(jsonQuery: boolean | undefined): Dialect {
  if (jsonQuery === undefined) return EITHER_QUERY
  return jsonQuery ? JSON_QUERY : INDEXED_LISTS
}

/** A ts-rest client sends each value of a multipart body as JSON, unless it is given a `FormData`. */
export function multipartDialect(isTyped: boolean): Dialect {
  // A ts-rest server does not undo the quotes, so only text that would be misread gets them.
  const isMisread = (text: string): boolean => {
    const value = tryJson(text)
    if (value === undefined) return text === 'undefined'
    return !isTyped || value === null || typeof value === 'string'
  }
  const protect = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(protect)
    return value === null || (typeof value === 'string' && isMisread(value))
      ? JSON.stringify(value)
      : value
  }
  return {
    read: (text, field) => (text === 'undefined' ? undefined : readJson(text, field)),
    write: (fields) => mapValues({ ...fields }, protect),
  }
}
