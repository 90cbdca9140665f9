import type { RoomEvent, RoomReader } from '../contract/realtime/rooms.js'
import { idOf, type Position } from './broker.js'

/** An event, and where it stands in its log. */
export interface Logged extends Position {
  readonly event: RoomEvent
}

/** Reads what follows a position. It gives `undefined` if the log is out of reach for now. */
export type ReadLog = (after: Position) => Promise<{ head: Position; events: Logged[] } | undefined>

/**
 * One reader's place in a room. An announced event is passed on only if it is the very next.
 * Anything else is read from the log, so nothing is buffered, repeated or skipped in silence.
 */
export class Follower {
  readonly #reader: RoomReader
  readonly #read: ReadLog
  #cursor: Position
  #behind = false
  #reading = false
  #stopped = false

  constructor(reader: RoomReader, cursor: Position, read: ReadLog) {
    this.#reader = reader
    this.#cursor = cursor
    this.#read = read
  }

  offer(logged: Logged): void {
    const { log, seq } = this.#cursor
    const isNext = logged.seq === seq + 1 && logged.log === log
    if (isNext && !this.#reading && !this.#reader.full) this.#pass(logged)
    else if (logged.seq > seq || logged.log !== log) this.learn(logged)
  }

  /** Hears where the log ends, and catches up if that is not here. */
  learn(head: Position): void {
    this.#behind ||= !this.#isAt(head)
    this.resume()
  }

  async resume(): Promise<void> {
    if (this.#reading) return
    while (this.#behind && !this.#stopped && !this.#reader.full) {
      this.#behind = false
      this.#reading = true
      const page = await this.#read(this.#cursor)
      this.#reading = false
      if (!page) {
        this.#behind = true
        return
      }
      for (const logged of page.events) this.#pass(logged)
      if (page.events.length > 0) this.#behind ||= !this.#isAt(page.head)
      else if (!this.#isAt(page.head) && !this.#stopped) {
        this.#cursor = page.head
        this.#reader.gap(idOf(page.head))
      }
    }
  }

  stop(): void {
    this.#stopped = true
  }

  #isAt({ log, seq }: Position): boolean {
    return seq === this.#cursor.seq && log === this.#cursor.log
  }

  #pass(logged: Logged): void {
    this.#cursor = logged
    if (!this.#stopped) this.#reader.event(logged.event)
  }
}
