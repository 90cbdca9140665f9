import { checkOptionNames, invalidOption, TenonError } from '../common/error.js'
import { isRoomName, type RoomSource } from '../contract/realtime/rooms.js'
import type { DataArguments, Given } from '../contract/realtime/socket-types.js'
import type { StreamEvent, StreamMark } from '../contract/realtime/stream.js'
import { type Broker, idOf } from './broker.js'
import { EventCodec, type Events } from './event-codec.js'
import { memoryBroker } from './memory-broker.js'
import { Room } from './room.js'
import { roomStream } from './room-stream.js'

/** Options of `createHub`. */
export interface HubOptions {
  /** Defaults to a `memoryBroker()`, which reaches only the readers in this process. */
  readonly broker?: Broker | undefined
}

type Published<E extends Events> = {
  [Name in keyof E & string]: StreamEvent<Name, E[Name] extends null ? null : Given<E[Name]>>
}[keyof E & string]

/** Publishes events to rooms, from which sockets and event streams read them. */
export interface Hub<E extends Events = Events>
  extends RoomSource<{ readonly [Name in keyof E]: Given<E[Name]> }> {
  /** Validates an event and appends it to a room's log. Rejects if the write is not confirmed. */
  publish<Name extends keyof E & string>(
    room: string,
    event: Name,
    ...data: DataArguments<Given<E[Name]>>
  ): Promise<void>
  /** Streams a room as an `sse` body. The response must declare `gap`. Pass the handler's call. */
  subscribe(
    room: string,
    call: { readonly lastEventId?: string | undefined; readonly signal: AbortSignal },
  ): Promise<AsyncIterable<Published<E> | StreamEvent<'gap', null> | StreamMark>>
  /** Closes its broker. */
  close(): Promise<void>
}

/** Creates a pub/sub hub for these events, which are usually also a socket's `server` messages. */
export function createHub<E extends Events>(events: E, options: HubOptions = {}): Hub<E> {
  checkOptionNames('createHub()', options, ['broker'])
  const { broker = memoryBroker() } = options
  if (typeof broker.append !== 'function') {
    throw invalidOption('createHub() needs a broker. Write: await redisBroker(url)')
  }
  const codec = new EventCodec(events)
  const rooms = new Map<string, Room>()
  /** The last event of each room that is still being validated. */
  const latest = new Map<string, Promise<void>>()

  const follow: RoomSource['follow'] = async (name, reader, after) => {
    const onEmpty = (): void => void rooms.delete(name)
    const room = rooms.get(name) ?? new Room(checked(name), { broker, decode: codec.read, onEmpty })
    rooms.set(name, room)
    return room.follow(reader, after)
  }

  async function publish(room: string, event: string, data?: unknown): Promise<void> {
    // Preserves order: slow validation must not let a later event in the room overtake this one.
    const turn = Promise.allSettled([latest.get(checked(room)), codec.write(event, data)])
    const done = turn.then(() => {})
    latest.set(room, done)
    const [, written] = await turn
    if (latest.get(room) === done) latest.delete(room)
    if (written.status === 'rejected') throw written.reason
    await broker.append(room, written.value)
  }

  const subscribe: Hub['subscribe'] = async (room, { lastEventId, signal }) => {
    // Read now, so that the stream includes everything published after the response starts.
    const { head } = await broker.read(checked(room))
    return roomStream(
      (reader) => follow(room, reader, lastEventId ?? idOf(head)),
      codec.isKnown,
      signal,
    )
  }

  return { follow, publish, subscribe, close: () => broker.close() } as unknown as Hub<E>
}

function checked(room: string): string {
  if (isRoomName(room)) return room
  throw new TenonError('INVALID_ROOM', 'A room name must be valid text, such as "project:42".')
}
