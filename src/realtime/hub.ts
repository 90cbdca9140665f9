import { checkOptionNames, TenonError } from '../common/error.js'
import { isRoomName, type RoomSource } from '../contract/realtime/rooms.js'
import type { DataArguments, Given } from '../contract/realtime/socket-types.js'
import type { StreamEvent, StreamMark } from '../contract/realtime/stream.js'
import { type Broker, idOf } from './broker.js'
import { type Events, EventText } from './event-text.js'
import { memoryBroker } from './memory-broker.js'
import { Room } from './room.js'
import { roomStream } from './room-stream.js'

/** Options of `createHub`. */
export interface HubOptions {
  /** Defaults to a `memoryBroker()`, which reaches the readers of this process alone. */
  readonly broker?: Broker | undefined
}

type Published<E extends Events> = {
  [Name in keyof E & string]: StreamEvent<Name, E[Name] extends null ? null : Given<E[Name]>>
}[keyof E & string]

/** Publishes events to rooms, from which sockets and event streams read them. */
export interface Hub<E extends Events = Events>
  extends RoomSource<{ readonly [Name in keyof E]: Given<E[Name]> }> {
  /** Checks an event and adds it to a room's log. It rejects if that could not be confirmed. */
  publish<Name extends keyof E & string>(
    room: string,
    event: Name,
    ...data: DataArguments<Given<E[Name]>>
  ): Promise<void>
  /** A room as the body of an `sse` response, which must also declare `gap`. Pass the handler's call. */
  subscribe(
    room: string,
    call: { readonly lastEventId?: string | undefined; readonly signal: AbortSignal },
  ): Promise<AsyncIterable<Published<E> | StreamEvent<'gap', null> | StreamMark>>
  /** Closes its broker. */
  close(): Promise<void>
}

/** Makes a hub for these events, which are as a rule also a socket's `server` messages. */
export function createHub<E extends Events>(events: E, options: HubOptions = {}): Hub<E> {
  checkOptionNames('createHub()', options, ['broker'])
  const { broker = memoryBroker() } = options
  if (typeof broker.append !== 'function') {
    throw new TenonError(
      'INVALID_OPTION',
      'createHub() needs a broker. Write: await redisBroker(url)',
    )
  }
  const text = new EventText(events)
  const rooms = new Map<string, Room>()
  /** The last event of each room that is still being checked. */
  const latest = new Map<string, Promise<void>>()

  const follow: RoomSource['follow'] = async (name, reader, after) => {
    const vacate = (): void => void rooms.delete(name)
    const room = rooms.get(name) ?? new Room(checked(name), { broker, decode: text.read, vacate })
    rooms.set(name, room)
    return room.follow(reader, after)
  }

  async function publish(room: string, event: string, data?: unknown): Promise<void> {
    // A check that takes long must not let a later event of its room go first.
    const turn = Promise.allSettled([latest.get(checked(room)), text.write(event, data)])
    const done = turn.then(() => {})
    latest.set(room, done)
    const [, written] = await turn
    if (latest.get(room) === done) latest.delete(room)
    if (written.status === 'rejected') throw written.reason
    await broker.append(room, written.value)
  }

  const subscribe: Hub['subscribe'] = async (room, { lastEventId, signal }) => {
    // Asked now, so that whatever is published once the response has begun is among the events.
    const { head } = await broker.read(checked(room))
    return roomStream(
      (reader) => follow(room, reader, lastEventId ?? idOf(head)),
      text.knows,
      signal,
    )
  }

  return { follow, publish, subscribe, close: () => broker.close() } as unknown as Hub<E>
}

function checked(room: string): string {
  if (isRoomName(room)) return room
  throw new TenonError('INVALID_ROOM', 'A room is named by well-formed text, such as "project:42".')
}
