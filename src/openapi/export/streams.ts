import { mapValues } from '../../common/map-values.js'
import type { Media, StreamDescription } from '../../contract/body.js'
import { traitsOf } from '../../contract/body-kinds.js'
import type { Schema } from '../../schema/schema.js'
import { END_EVENT, ERROR_EVENT, MARK_EVENT } from '../../wire/stream/frames.js'
import { OWN_STREAM } from '../written.js'
import type { Draft } from './document/draft.js'
import type { RouteSide } from './route-side.js'
import { SchemaNode, stringNode } from './schemas/node.js'

type Read = (schema: Schema | undefined) => SchemaNode | undefined

/** The fields of a Media Type Object for a stream. The caller passes `itemSchema` to `side.use`. */
export function streamFields(side: RouteSide, { kind, flow }: Media, part: string): Draft {
  const stream = flow as StreamDescription
  const read: Read = (schema) => schema && side.read(schema, `an item of ${part}`)
  const describe = traitsOf({ kind }).holds === 'events' ? eventSchema : lineSchema
  return {
    itemSchema: describe(stream, read, read(stream.final)),
    [OWN_STREAM]: stream.foreign ? undefined : { heartbeatMs: stream.heartbeatMs },
  }
}

const jsonText = (contentSchema?: SchemaNode): SchemaNode =>
  new SchemaNode({
    type: 'string',
    contentMediaType: 'application/json',
    ...(contentSchema && { contentSchema }),
  })

function lineSchema({ items }: StreamDescription, read: Read, final?: SchemaNode): SchemaNode {
  const item = read(items['*']?.schema) ?? stringNode()
  if (!final) return item
  const end = { type: 'object', properties: { [END_EVENT]: final }, required: [END_EVENT] }
  return new SchemaNode({ anyOf: [item, new SchemaNode(end)] })
}

/** OpenAPI describes an event by its fields as they are parsed, so its `data` is always a string. */
function eventSchema(stream: StreamDescription, read: Read, final?: SchemaNode): SchemaNode {
  const data = {
    ...mapValues(stream.items, ({ kind, schema }) =>
      kind === 'json' ? jsonText(read(schema)) : (read(schema) ?? stringNode()),
    ),
    ...(!stream.foreign && {
      [END_EVENT]: jsonText(final),
      [ERROR_EVENT]: jsonText(),
      [MARK_EVENT]: jsonText(),
    }),
  }
  const names = Object.keys(data).filter((name) => name !== '*')
  // An event without a name is a `message`.
  const nameless = ['message', '*'].find((name) => Object.hasOwn(data, name))
  const oneOf = Object.entries(data).map(([name, schema]) => {
    const others = names.length > 0 ? { not: new SchemaNode({ enum: names }) } : {}
    const event = new SchemaNode(name === '*' ? others : { const: name })
    const required = nameless && name !== nameless ? { required: ['event'] } : {}
    return new SchemaNode({ properties: { event, data: schema }, ...required })
  })
  return new SchemaNode({
    type: 'object',
    properties: { event: stringNode(), data: stringNode(), id: stringNode() },
    required: nameless ? ['data'] : ['event', 'data'],
    ...(oneOf.length > 0 && { oneOf }),
  })
}
