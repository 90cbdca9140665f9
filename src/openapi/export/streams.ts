import { mapValues } from '../../common/map-values.js'
import type { Media, StreamDescription } from '../../contract/body.js'
import { traitsOf } from '../../contract/body-kinds.js'
import { END_EVENT, ERROR_EVENT, MARK_EVENT } from '../../wire/stream/frames.js'
import { OWN_STREAM } from '../written.js'
import type { Draft } from './document/draft.js'
import type { RouteSide } from './route-side.js'
import { type Keywords, SchemaNode } from './schemas/node.js'

/** The fields of a Media Type Object that describe a stream. Its `itemSchema` is not yet in use. */
export function streamFields(site: RouteSide, { kind, flow }: Media, part: string): Draft {
  const stream = flow as StreamDescription
  const read = ({ schema }: Partial<Media>): SchemaNode | undefined =>
    schema && site.read(schema, `an item of ${part}`)
  const final = read({ schema: stream.final })
  const describe = traitsOf({ kind }).holds === 'events' ? eventSchema : lineSchema
  return {
    itemSchema: describe(stream, read, final),
    [OWN_STREAM]: stream.foreign ? undefined : { heartbeatMs: stream.heartbeatMs },
  }
}

type ItemSchema = (
  stream: StreamDescription,
  read: (media: Media) => SchemaNode | undefined,
  final: SchemaNode | undefined,
) => SchemaNode

const node = (keywords: Keywords): SchemaNode => new SchemaNode(keywords)

const text = (): SchemaNode => node({ type: 'string' })

const jsonText = (contentSchema?: SchemaNode): SchemaNode =>
  node({
    type: 'string',
    contentMediaType: 'application/json',
    ...(contentSchema && { contentSchema }),
  })

const lineSchema: ItemSchema = ({ items }, read, final) => {
  const item = read(items['*'] as Media) ?? text()
  if (!final) return item
  const end = { type: 'object', properties: { [END_EVENT]: final }, required: [END_EVENT] }
  return node({ anyOf: [item, node(end)] })
}

/** OpenAPI describes an event by its fields as they are parsed, so its `data` is always a string. */
const eventSchema: ItemSchema = ({ items, foreign }, read, final) => {
  const data = {
    ...mapValues(items, (media) =>
      media.kind === 'json' ? jsonText(read(media)) : (read(media) ?? text()),
    ),
    ...(!foreign && {
      [END_EVENT]: jsonText(final),
      [ERROR_EVENT]: jsonText(),
      [MARK_EVENT]: jsonText(),
    }),
  }
  const names = Object.keys(data).filter((name) => name !== '*')
  // An event without a name is a `message`.
  const nameless = ['message', '*'].find((name) => Object.hasOwn(data, name))
  const oneOf = Object.entries(data).map(([name, schema]) => {
    const others = names.length > 0 ? { not: node({ enum: names }) } : {}
    const event = node(name === '*' ? others : { const: name })
    const required = nameless && name !== nameless ? { required: ['event'] } : {}
    return node({ properties: { event, data: schema }, ...required })
  })
  return node({
    type: 'object',
    properties: { event: text(), data: text(), id: text() },
    required: nameless ? ['data'] : ['event', 'data'],
    ...(oneOf.length > 0 && { oneOf }),
  })
}
