import { member } from '../../common/json.js'
import type { FieldStyle, FieldStyles } from '../../contract/field-style.js'
import type { JsonSchema, Subschema } from '../../schema/json-schema/json-schema.js'
import type { Schema } from '../../schema/schema.js'
import { unlessEmpty } from '../export/document/draft.js'
import { type Header, type MediaType, resolveReference } from '../normalize/index.js'
import { readStyle } from './read-style.js'
import {
  asText,
  compact,
  isObjectSchema,
  listsContainers,
  nodesOf,
  otherFields,
  type Reading,
} from './reading.js'
import { sharedAs } from './shared-parts.js'

/** A parameter or a header, with its name. */
export type NamedField = readonly [name: string, field: Header]

interface Fields {
  readonly schema?: Schema | undefined
  readonly styles?: FieldStyles | undefined
}

/** Gathers the parameters of one location, or the headers of one response, into one object. */
export function readFields(
  fields: readonly NamedField[],
  location: string,
  reading: Reading,
): Fields {
  if (fields.length === 0) return {}
  const read = fields.map(([name, field]) => {
    const { schema, style } = reading.shared.once(field, (component) => {
      const own = readField(field, location, reading)
      sharedAs(component, own.schema)
      return own
    })
    return { name, schema, style }
  })
  const required = fields.filter(([, field]) => field.required === true).map(([name]) => name)
  const styled = read.filter(({ style }) => unlessEmpty(style))
  const whole = reading.shared.gathered(fields, () => ({
    type: 'object',
    properties: Object.fromEntries(read.map(({ name, schema }) => [name, schema])),
    ...(required.length > 0 && { required }),
  }))
  return {
    schema: reading.schemas.fields(whole),
    styles: unlessEmpty(Object.fromEntries(styled.map(({ name, style }) => [name, style]))),
  }
}

const MAPPED_FIELDS = ['name', 'in', 'required', 'description', 'deprecated', 'schema', 'content']

function readField(
  field: Header,
  location: string,
  reading: Reading,
): { schema: JsonSchema; style: FieldStyle } {
  const [contentType, entry] = Object.entries(field.content ?? {})[0] ?? []
  const media = entry && resolveReference<MediaType>(reading.document, entry)
  const schema = (media ? media.schema : field.schema) ?? {}
  const style = contentType ? { contentType } : readStyle(field, reading)
  const stated = Object.entries(style).flatMap(([key, value]) =>
    member(field, key) === value ? key : [],
  )
  const beside = media && otherFields(media, ['schema'])
  const openapi = unlessEmpty({
    ...otherFields(field, [...MAPPED_FIELDS, ...stated]),
    ...(beside && { content: { [contentType as string]: beside } }),
  })
  const isPaired = location === 'query' || location === 'cookie'
  const implied = isPaired && !contentType && spreadsKeys(schema, style, reading)
  return {
    schema: described(schema, field),
    style: compact({ ...style, ...(implied && { style: 'form' as const }), openapi }),
  }
}

/** By default OpenAPI sends an object's keys as separate parameters, where Tenon uses brackets. */
function spreadsKeys(schema: Subschema, style: FieldStyle, reading: Reading): boolean {
  if (style.style) return false
  const nodes = nodesOf(reading, schema)
  return nodes.some(isObjectSchema) && !listsContainers(reading, nodes)
}

/** Copies `description` and `deprecated` onto a parameter's schema, wrapping it if they clash. */
function described(schema: Subschema, field: Header): JsonSchema {
  const annotations = compact({
    description: asText(field.description),
    deprecated: field.deprecated,
  })
  const clashes = ['description', 'deprecated', 'allOf'].some((key) => key in Object(schema))
  if (clashes || typeof schema === 'boolean') return { ...annotations, allOf: [schema] }
  return { ...annotations, ...(schema as JsonSchema) }
}
