import type { StreamEvent } from './stream.js'

/** An event that was published to a room. All readers of one instance are given the same object. */
export interface RoomEvent extends StreamEvent {
  readonly room: string
  readonly id: string
}

/** Whoever follows a room. It is given each event once and in order, or is told of the gap. */
export interface RoomReader {
  /** Where it starts, before any event. */
  start(id: string): void
  event(event: RoomEvent): void
  /** Events were lost, and it goes on from `id`. */
  gap(id: string): void
  /** While this is true, events wait in the room's log. */
  readonly full?: boolean
}

/** A reader's place in a room. */
export interface Following {
  /** Goes on after the reader was full. */
  resume(): void
  stop(): void
}

/** What a socket needs of a hub. `Events` is the data of each event, by name. */
export interface RoomSource<Events = unknown> {
  /** Starts a reader after the event with this id, or else at the present. */
  follow(room: string, reader: RoomReader, after?: string): Promise<Following>
  /** For types only. */
  readonly '~events': Events
}

/** Redis would spell every lone surrogate alike, and so take different rooms for one. */
export const isRoomName = (name: unknown): name is string =>
  typeof name === 'string' && name !== '' && !/\p{Cs}/u.test(name)
