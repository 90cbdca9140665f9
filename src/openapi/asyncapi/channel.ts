import { paramNames, parsePath } from '../../contract/path-template.js'
import type { Route } from '../../contract/route.js'
import type { SocketDescription } from '../../contract/socket.js'
import type { Schema } from '../../schema/schema.js'
import { GAP, HELLO, JOIN, LEAVE, PROTOCOL, READY, REPLY } from '../../wire/socket/packets.js'
import { ERROR_EVENT, MARK_EVENT } from '../../wire/stream/frames.js'
import { type Draft, unlessEmpty } from '../export/document/draft.js'
import { claimName, componentName } from '../export/document/names.js'
import { spell } from '../export/paths.js'
import { type RouteSide, routeSide } from '../export/route-side.js'
import type { SchemaGraph } from '../export/schemas/schema-graph.js'

/** One kind of packet: its event, and its other fields. Those in `optional` may be left out. */
interface Message {
  readonly event: string
  readonly summary?: string
  readonly fields?: Draft
  readonly optional?: Draft
}

const text = { type: 'string' }
const call = { type: 'integer', description: 'Asks for an answer, which repeats it.' }
const place = { room: text, id: text }

const ERROR_MESSAGE: Message = {
  event: ERROR_EVENT,
  summary: 'An error, with the body that it would have over HTTP.',
  fields: { status: { type: 'integer' } },
  optional: { call, data: {} },
}

const HELLO_MESSAGE: Message = {
  event: HELLO,
  summary: `The first packet of a client that has offered the subprotocol ${PROTOCOL}.`,
  fields: {
    data: {
      type: 'object',
      properties: { headers: { type: 'object', additionalProperties: text } },
    },
  },
}

/** The channel of one socket, and its operations by name. */
export function describeSocket(
  graph: SchemaGraph,
  route: Route,
  id: string,
): { channel: Draft; operations: [string, Draft][] } {
  const { client, server, rooms } = route.socket as SocketDescription
  const [request, response] = [routeSide(graph, route, 'input'), routeSide(graph, route, 'output')]
  const channel = { $ref: `#/channels/${id}` }
  const messages = new Map<Message, string>()
  const taken = new Set<string>()
  const operations: [string, Draft][] = []

  function refer(message: Message, name = message.event): Draft {
    if (!messages.has(message))
      messages.set(message, claimName(taken, componentName(name, 'message')))
    return { $ref: `${channel.$ref}/messages/${messages.get(message)}` }
  }
  function add(action: 'send' | 'receive', message: Message, answer?: Message): void {
    const own = [refer(message)]
    const reply = answer && {
      channel,
      messages: [refer(answer, `${message.event}.reply`), refer(ERROR_MESSAGE)],
    }
    const name = `${action}.${componentName(message.event, 'message')}`
    operations.push([name, { action, channel, messages: own, reply }])
  }
  const replyWith = (data?: Draft): Message => ({ event: REPLY, fields: { call, ...data } })

  for (const [event, { data, reply }] of Object.entries(client)) {
    const message = { event, fields: dataOf(request, data, event), optional: { call } }
    add('receive', message, replyWith(dataOf(response, reply, `${event} reply`)))
  }
  for (const [event, data] of Object.entries(server)) {
    add('send', { event, fields: dataOf(response, data, event), optional: place })
  }
  add('receive', HELLO_MESSAGE, { event: READY })
  add('send', ERROR_MESSAGE)
  if (rooms) {
    const room = nodeOf(request, rooms.name, 'room') ?? text
    const fields = { room, ...dataOf(request, rooms.meta, 'room meta') }
    add('receive', { event: JOIN, fields, optional: { call, id: text } }, replyWith())
    add('receive', { event: LEAVE, fields: { room }, optional: { call } }, replyWith())
    add('send', { event: MARK_EVENT, summary: 'Where the client stands in a room.', fields: place })
    add('send', { event: GAP, summary: 'Events of a room were lost.', fields: place })
  }
  const described = Array.from(messages, ([message, name]) => [name, messageObject(message)])
  return {
    channel: { ...channelFields(request), messages: Object.fromEntries(described) },
    operations,
  }
}

const nodeOf = (
  side: RouteSide,
  schema: Schema | null | undefined,
  part: string,
): object | undefined =>
  schema
    ? side.use(side.read(schema, `"${part}"`), componentName(`${side.route.name} ${part}`, 'Data'))
    : undefined

function dataOf(
  side: RouteSide,
  schema: Schema | null | undefined,
  part: string,
): Draft | undefined {
  return schema ? { data: nodeOf(side, schema, part) } : undefined
}

function messageObject({ event, summary, fields = {}, optional }: Message): Draft {
  const properties = { event: { type: 'string', const: event }, ...fields, ...optional }
  const payload = { type: 'object', properties, required: ['event', ...Object.keys(fields)] }
  return { name: event, summary, payload }
}

function channelFields(side: RouteSide): Draft {
  const { path, summary, description, tags, query, headers } = side.route
  const segments = parsePath(path)
  const ws = {
    method: 'GET',
    query: nodeOf(side, query, 'query'),
    headers: nodeOf(side, headers, 'headers'),
  }
  return {
    address: `/${segments.map(spell).join('/')}`,
    summary,
    description,
    tags: unlessEmpty(tags.map((name) => ({ name }))),
    parameters: unlessEmpty(Object.fromEntries(paramNames(segments).map((name) => [name, {}]))),
    bindings: { ws: { ...ws, bindingVersion: '0.1.0' } },
  }
}
