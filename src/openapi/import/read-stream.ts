import { mapValues } from '../../common/map-values.js'
import { type Body, json, text } from '../../contract/body.js'
import { alternativesOf, isUnion } from '../../schema/json-schema/combinators.js'
import {
  type JsonSchema,
  listedValues,
  propertyNamesOf,
  type Subschema,
} from '../../schema/json-schema/json-schema.js'
import { isString, type Place, placeOf } from '../../schema/json-schema/walk.js'
import { losslessJson } from '../../wire/body/lossless-json.js'
import { isJsonType } from '../../wire/media-type.js'
import { isHeartbeat } from '../../wire/stream/declare.js'
import { END_EVENT, isEventName } from '../../wire/stream/frames.js'
import { ndjson } from '../../wire/stream/ndjson.js'
import { sse } from '../../wire/stream/sse.js'
import { omit } from '../export/document/draft.js'
import type { MediaType } from '../normalize/index.js'
import { OWN_STREAM } from '../written.js'
import { compact, nodesOf, otherFields, type Reading } from './reading.js'

/** The extension that holds `itemSchema` before OpenAPI 3.2. */
const EXTENSION = 'x-oai-itemSchema'

const EVENT_FIELDS = ['event', 'data', 'id', 'retry']

interface Stream {
  readonly kind: 'sse' | 'ndjson'
  readonly role: 'request' | 'response'
  readonly media: MediaType
}

/** The schema that a Media Type Object gives for each item, in any version. */
export const itemSchemaOf = (media: MediaType): Subschema | undefined =>
  media.itemSchema ?? (media as { [EXTENSION]?: Subschema })[EXTENSION]

/** The `sse` or `ndjson` body of a Media Type Object, which is kept whole for the export. */
export function readStream({ kind, role, media }: Stream, reading: Reading): Body {
  const itemSchema = itemSchemaOf(media)
  const own = (media as { [OWN_STREAM]?: { heartbeatMs?: number } })[OWN_STREAM]
  const openapi = otherFields(compact({ ...omit(media, [EXTENSION]), itemSchema }), [])
  const options = compact({ foreign: own ? undefined : true, openapi })
  const schemaOf = (schema: Subschema | undefined) => reading.schemas[role](schema)
  const jsonOf = (schema: Subschema | undefined): Body =>
    (reading.int64 ? losslessJson : json)(schemaOf(schema))
  const item = itemSchema ?? itemIn(media.schema, reading)

  if (kind === 'ndjson') {
    const [line, end] = (own && typeof item === 'object' && item.anyOf) || []
    const final = typeof end === 'object' ? end.properties?.[END_EVENT] : undefined
    if (final === undefined || role === 'request') return ndjson(jsonOf(item), options)
    return ndjson(jsonOf(line), { ...options, final: schemaOf(final) })
  }

  const isEvent = itemSchema !== undefined || describesEvent(item, reading)
  const events = isEvent ? eventsOf(item, reading) : new Map([['*', [item]]])
  const data = mapValues(Object.fromEntries(events), (all) => dataOf(all, reading))
  const final = own && data[END_EVENT]?.schema
  const declared = Object.entries(data).filter(([name]) => isEventName(name))
  return sse(
    mapValues(Object.fromEntries(declared), ({ isJson, schema }) =>
      isJson
        ? jsonOf(schema)
        : text('text/plain', compact({ schema: schema ? schemaOf(schema) : undefined })),
    ),
    compact({
      ...options,
      final: final === undefined ? undefined : schemaOf(final),
      heartbeatMs: isHeartbeat(own?.heartbeatMs) ? own.heartbeatMs : undefined,
    }),
  )
}

/** Before `itemSchema`, a `schema` stood for one item, for the list of them, or for the raw text. */
function itemIn(schema: Subschema | undefined, reading: Reading): Subschema | undefined {
  const nodes = nodesOf(reading, schema).filter((node) => node.type)
  if (nodes.length === 0) return schema
  if (nodes.every((node) => node.type === 'array')) return placeOf(nodes, 0)[0]
  return nodes.every((node) => node.type === 'string') ? undefined : schema
}

/** Whether a schema describes an event's fields, rather than its data. */
function describesEvent(schema: Subschema | undefined, reading: Reading): boolean {
  const names = propertyNamesOf(nodesOf(reading, schema))
  return names.includes('data') && names.every((name) => EVENT_FIELDS.includes(name))
}

interface Data {
  readonly isJson: boolean
  readonly schema: Subschema | undefined
}

/** For each name of an event, the schemas that its `data` may have. */
function eventsOf(item: Subschema | undefined, reading: Reading): Map<string, Place> {
  const events = new Map<string, Place>()
  const nodes = nodesOf(reading, item)
  const arms = nodes.flatMap(alternativesOf)
  const inArms = new Set(arms.flatMap((arm) => nodesOf(reading, arm)))
  const common = nodes.filter((node) => !inArms.has(node))
  const leaves = arms.map((arm) => nodesOf(reading, arm)).filter((arm) => !arm.some(isUnion))

  for (const arm of leaves.length > 0 ? leaves : [[]]) {
    const field = (name: string): Place =>
      [...arm, ...common].map((node) => node.properties?.[name]).filter((one) => one !== undefined)
    const [names = ['*']] = field('event')
      .map((schema) => nodesOf(reading, schema).flatMap((node) => listedValues(node) ?? []))
      .filter((listed) => listed.length > 0)
    const [data] = field('data')
    // An event whose name is empty or absent is a `message`.
    for (const name of names.map((one) => `${one ?? ''}` || 'message'))
      events.set(name, [...(events.get(name) ?? []), data])
  }
  return events
}

/** What an event's `data` holds: JSON within a string, plain text, or a value described directly. */
function dataOf(all: Place, reading: Reading): Data {
  const read = all.map((schema): Data => {
    const nodes = nodesOf(reading, schema)
    const inner = nodes.map(contentOf).find((one) => one !== undefined)
    if (inner !== undefined || nodes.some(holdsJson)) return { isJson: true, schema: inner }
    const typed = nodes.filter((node) => node.type ?? node.properties ?? listedValues(node))
    const isJson = !typed.every(isString)
    const hasKeywords = nodes.some((node) => Object.keys(node).some((key) => key !== 'type'))
    return { isJson, schema: isJson || hasKeywords ? schema : undefined }
  })
  const schemas = read.map(({ schema }) => schema ?? true)
  return {
    isJson: read.some(({ isJson }) => isJson),
    schema: read.length > 1 ? { anyOf: schemas } : read[0]?.schema,
  }
}

/** OpenAPI 3.0 has these two keywords only as extensions. */
export const contentOf = (node: JsonSchema): Subschema | undefined =>
  (node.contentSchema ?? node['x-jsonschema-contentSchema']) as Subschema | undefined

export const holdsJson = (node: JsonSchema): boolean =>
  isJsonType(String(node.contentMediaType ?? node['x-jsonschema-contentMediaType']))
