import { invalidOption, TenonError } from '../common/error.js'
import { consoleLogger, type Logger } from '../common/logger.js'
import { isRoomName, type RoomSource } from '../contract/realtime/rooms.js'
import type { DataArguments, Given } from '../contract/realtime/socket-types.js'
import type { StreamEvent, StreamMark } from '../contract/realtime/stream.js'
import type { Database } from '../db/database.js'
import { internalsIn } from '../db/internals.js'
import { type Broker, type BrokerOptions, brokerSettings, idOf } from './broker.js'
import { databaseBroker } from './database-broker.js'
import { EventCodec, type Events } from './event-codec.js'
import { memoryBroker } from './memory-broker.js'
import { OutboxRelay } from './outbox-relay.js'
import { Room } from './room.js'
import { roomStream } from './room-stream.js'

/** Options of `createHub`. */
export interface HubOptions extends BrokerOptions {
  /** Makes an event that is published in a transaction happen if and only if that commits. */
  readonly db?: Database | undefined
  /**
   * Defaults to the database, or without `db` to a `memoryBroker()`, which reaches only the readers
   * in this process. A broker that is given here has its own `replay` and `ttlMs`.
   */
  readonly broker?: Broker | undefined
  /** Tells the hubs on one database apart. Those with the same name share their rooms. */
  readonly name?: string | undefined
  /** Where failures in the background go. Defaults to the console. */
  readonly logger?: Logger | undefined
}

type Published<E extends Events> = {
  [Name in keyof E & string]: StreamEvent<Name, E[Name] extends null ? null : Given<E[Name]>>
}[keyof E & string]

/** Publishes events to rooms, from which sockets and event streams read them. */
export interface Hub<E extends Events = Events>
  extends RoomSource<{ readonly [Name in keyof E]: Given<E[Name]> }> {
  /**
   * Validates an event and appends it to a room's log. Rejects if the write is not confirmed. With
   * `db`, in a transaction or a listener, it is stored in the outbox and appended after the commit.
   */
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

const OWNER = 'createHub()'

/** Creates a pub/sub hub for these events, which are usually also a socket's `server` messages. */
export function createHub<E extends Events>(events: E, options: HubOptions = {}): Hub<E> {
  const settings = checkOptions(options)
  const codec = new EventCodec(events)
  const database = internalsIn(OWNER, options)
  const { replay, ttlMs } = settings
  const broker =
    options.broker ??
    (database ? databaseBroker(database, settings) : memoryBroker({ replay, ttlMs }))
  const hasOwnBroker = options.broker !== undefined
  const relay =
    database &&
    new OutboxRelay(database.outbox(), {
      ...settings,
      events: Object.keys(events),
      broker,
      hasOwnBroker,
    })
  database?.onClose(async () => {
    await relay?.close()
    if (!hasOwnBroker) await broker.close()
  })
  const decode = database ? codec.readOwn : codec.read
  const rooms = new Map<string, Room>()
  /** The last event of each room that is still being validated. */
  const latest = new Map<string, Promise<void>>()

  const follow: RoomSource['follow'] = async (name, reader, after) => {
    const onEmpty = (): void => void rooms.delete(name)
    const room = rooms.get(name) ?? new Room(checked(name), { broker, decode, onEmpty })
    rooms.set(name, room)
    return room.follow(reader, after)
  }

  async function publish(room: string, event: string, data?: unknown): Promise<void> {
    // Preserves order: slow validation must not let a later event in the room overtake this one.
    const turn = Promise.allSettled([
      latest.get(checked(room)),
      codec.write(event, data),
      relay?.sender(),
    ])
    const done = turn.then(() => {})
    latest.set(room, done)
    const [, written, send] = await turn
    if (latest.get(room) === done) latest.delete(room)
    if (written.status === 'rejected') throw written.reason
    if (send.status === 'rejected') throw send.reason
    await (send.value?.({ room, event, text: written.value }) ?? broker.append(room, written.value))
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

  async function close(): Promise<void> {
    if (relay) await relay.close()
    await broker.close()
  }

  return { follow, publish, subscribe, close } as unknown as Hub<E>
}

function checkOptions(
  options: HubOptions,
): Required<BrokerOptions> & { name: string; logger: Logger } {
  const { replay, ttlMs } = brokerSettings(OWNER, options, ['db', 'broker', 'name', 'logger'])
  const { broker, name = 'default', logger = consoleLogger } = options
  if (broker !== undefined && typeof broker?.append !== 'function') {
    throw invalidOption(`${OWNER} needs a broker. Write: await redisBroker(url)`)
  }
  if (broker && (options.replay ?? options.ttlMs) !== undefined) {
    throw invalidOption(`${OWNER} has a broker, so pass "replay" and "ttlMs" to the broker.`)
  }
  if (typeof name !== 'string' || !/^[\w.-]{1,64}$/.test(name)) {
    throw invalidOption(`${OWNER} needs "name" as up to 64 letters, digits, "_", "." and "-".`)
  }
  return { replay, ttlMs, name, logger }
}

function checked(room: string): string {
  if (isRoomName(room)) return room
  throw new TenonError('INVALID_ROOM', 'A room name must be valid text, such as "project:42".')
}
