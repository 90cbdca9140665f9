import type { StreamEvent } from './stream.js'

/** An event published to a room. All readers on one instance receive the same object. */
export interface RoomEvent extends StreamEvent {
  readonly room: string
  readonly id: string
}

/** A subscriber to a room. It receives each event once and in order, or else a `gap` call. */
export interface RoomReader {
  /** Called before any event, with the starting position. */
  start(id: string): void
  event(event: RoomEvent): void
  /** Called when events were lost. Reading continues from `id`. */
  gap(id: string): void
  /** Backpressure: while this is true, events wait in the room's log. */
  readonly full?: boolean
}

/** A reader's subscription to a room. */
export interface Following {
  /** Resumes sending once the reader has drained its buffer. */
  resume(): void
  stop(): void
}

/** What a socket needs of a hub. `Events` is the data of each event, by name. */
export interface RoomSource<Events = unknown> {
  /** Subscribes a reader from after the event with this id, or else from now. */
  follow(room: string, reader: RoomReader, after?: string): Promise<Following>
  /** For types only. */
  readonly '~events': Events
}

/** Redis encodes all lone surrogates alike, so different rooms would collide. */
export const isRoomName = (name: unknown): name is string =>
  typeof name === 'string' && name !== '' && !/\p{Cs}/u.test(name)
