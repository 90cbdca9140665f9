import { writeJson } from '../../common/write-json.js'
import type { FieldPart, FieldStyle, FieldStyles } from '../../contract/field-style.js'
import type { Route } from '../../contract/route.js'
import type { ShapeReader } from '../../schema/shape-reader.js'
import { isJsonType } from '../media-type.js'
import { definedEntries, isContainer } from '../value-kinds.js'
import type { DialectSchema } from './dialect.js'
import { writeScalar } from './scalar-text.js'

type Escape = (text: string) => string

/** A field's name and its value: escaped text, or in multipart a file or an object for a JSON part. */
type Pair = readonly [name: string, value: string | object]

export const DELIMITERS: Record<string, string> = {
  spaceDelimited: ' ',
  pipeDelimited: '|',
  tabDelimited: '\t',
}

/** The schema and styles that a contract declares for some fields. */
export interface Declared {
  readonly schema?: DialectSchema
  readonly styles?: FieldStyles
  readonly shapes?: ShapeReader
}

/** Where fields are written, and how text is escaped there. */
export interface Destination extends Declared {
  readonly escape: Escape
  /** Picks the values that are each sent as one part of a multipart body. */
  readonly whole?: (value: unknown) => boolean
}

/** One part of a route's request, with its text percent-encoded. */
export function destinationOf(route: Route, part: FieldPart): Destination {
  const { styles, shapes } = route
  return { schema: route[part], styles: styles?.[part], shapes, escape: encodeURIComponent }
}

/** Writes a query, a form or cookies: lists as repeated names, objects with brackets. */
export function writePairs(fields: object | undefined, to: Destination): Pair[] {
  const converted = to.schema?.['~dialect']?.write(fields ?? {}) ?? fields
  return definedEntries(converted).flatMap(([name, value]) => {
    const style = to.styles?.[name] ?? {}
    return isStyled(style) ? writeStyled(name, value, style, to) : flatten(name, value, [name], to)
  })
}

export function joinPairs(pairs: readonly Pair[], separator: string): string {
  // Brackets stay as they are: browsers send them so, and people can read them.
  const escapeName = (name: string): string => name.replace(/[^[\]]+/g, encodeURIComponent)
  return pairs.map(([name, value]) => `${escapeName(name)}=${value}`).join(separator)
}

/** Whether a field is written in one of OpenAPI's flat styles, rather than with brackets. */
export function isStyled({ style, explode, contentType }: FieldStyle): boolean {
  return isJsonType(contentType) || (style !== 'deepObject' && (style ?? explode) !== undefined)
}

type Keys = readonly [string, ...(string | number)[]]

function flatten(name: string, value: unknown, keys: Keys, to: Destination): Pair[] {
  if (to.whole?.(value)) return [[name, value as object]]
  if (!isContainer(value)) return [[name, writeText(value, keys, to)]]
  const entries = definedEntries(value)
  if (!Array.isArray(value)) {
    return entries.flatMap(([key, inner]) => {
      if (/^$|[[\]]/.test(key)) refuse(name, 'has a key that is empty or holds a bracket')
      return flatten(`${name}[${key}]`, inner, [...keys, key], to)
    })
  }
  const indexed =
    to.styles?.[keys[0]]?.style === 'deepObject' ||
    value.some((item) => isContainer(item) && !to.whole?.(item)) ||
    // `t=` alone would mean that there is no list.
    (value.length === 1 && (value[0] ?? '') === '')
  return entries.flatMap(([index, item]) => {
    const pairs = flatten(indexed ? `${name}[${index}]` : name, item, [...keys, +index], to)
    return pairs.length > 0 ? pairs : refuse(name, 'has an item that is empty')
  })
}

/** Writes one field in a flat style: a pair, or one for each item or key where it explodes. */
export function writeStyled(
  name: string,
  value: unknown,
  how: FieldStyle,
  to: Destination,
): Pair[] {
  const { style = 'form', explode = style === 'form' } = how
  if (isJsonType(how.contentType)) return [[name, to.escape(writeJson(value))]]
  if (!isContainer(value)) return [[name, writeText(value, [name], to)]]

  const isList = Array.isArray(value)
  const pairs = definedEntries(value).map(
    ([key, item]) =>
      [isList ? name : key, writeText(item, [name, isList ? +key : key], to)] as const,
  )
  const texts = pairs.flatMap(([key, text]) => (isList ? text : [to.escape(key), text]))
  // Escaped between two letters, as a header may hold a space but not begin with one.
  const delimiter = style in DELIMITERS ? to.escape(`a${DELIMITERS[style]}a`).slice(1, -1) : ','
  const joined = texts.join(delimiter)
  const isDelimited = !explode || style === 'simple'
  // One empty item would be read as no list at all.
  if (texts.some((text) => !joined || (isDelimited && text.includes(delimiter)))) {
    refuse(name, 'has an item that is empty or holds a delimiter')
  }
  return explode || !joined ? pairs : [[name, joined]]
}

function writeText(
  value: unknown,
  keys: Keys,
  { schema, styles, shapes, escape: escapeText }: Destination,
): string {
  if (value === null && !shapes?.takesNull(schema, keys)) {
    refuse(keys.join('.'), 'is null, which would arrive as empty text')
  }
  const text = escapeText(writeScalar(value))
  // `&`, `+`, `#` and `,` stay escaped, since they would change what the query means.
  return styles?.[keys[0]]?.allowReserved
    ? text.replace(/%(2F|3[ABDF]|40)/g, decodeURIComponent)
    : text
}

export function refuse(name: string, reason: string): never {
  throw new TypeError(`"${name}" ${reason}`)
}
