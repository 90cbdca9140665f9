import type { Following, RoomReader } from '../contract/realtime/rooms.js'
import type { StreamEvent } from '../contract/realtime/stream.js'
import { type Broker, type Entry, idOf, type Position, positionOf } from './broker.js'
import { Follower, type Logged, type ReadLog } from './follower.js'

/** How often a room is compared with its log, which also keeps that from expiring. */
const CHECK_MS = 15_000
const RETRY_MS = 250

interface RoomOptions {
  readonly broker: Broker
  decode(text: string): StreamEvent
  /** Told when its last reader has gone. It is not used again. */
  vacate(): void
}

/** The readers that one instance has in a room, and its one subscription for them. */
export class Room {
  readonly #name: string
  readonly #options: RoomOptions
  readonly #followers = new Set<Follower>()
  readonly #listening: Promise<() => void>
  /** Counts the readers that are still on their way in, too. */
  #users = 0
  #latest: Position | undefined
  #timer: ReturnType<typeof setTimeout> | undefined

  constructor(name: string, options: RoomOptions) {
    this.#name = name
    this.#options = options
    this.#listening = options.broker.listen(name, {
      entry: (entry) => {
        const logged = this.#decode(entry)
        this.#latest = logged
        for (const follower of this.#followers) follower.offer(logged)
      },
      doubt: () => this.#check(),
    })
  }

  async follow(reader: RoomReader, after: string | undefined): Promise<Following> {
    if (this.#users++ === 0) this.#checkIn(CHECK_MS)
    const [heard, head] = [this.#latest, await this.#head()]
    const cursor = after === undefined ? head : positionOf(after)
    const follower = new Follower(reader, cursor, this.#read)
    reader.start(idOf(cursor))
    this.#followers.add(follower)
    follower.learn(head)
    // An event may have been announced while the head was on its way.
    if (this.#latest && this.#latest !== heard) follower.learn(this.#latest)
    return {
      resume: () => void follower.resume(),
      stop: () => {
        follower.stop()
        if (this.#followers.delete(follower)) this.#release()
      },
    }
  }

  async #head(): Promise<Position> {
    try {
      await this.#listening
      return (await this.#options.broker.read(this.#name)).head
    } catch (error) {
      this.#release()
      throw error
    }
  }

  readonly #read: ReadLog = async (after) => {
    try {
      const { head, entries } = await this.#options.broker.read(this.#name, after)
      return { head, events: entries.map((entry) => this.#decode(entry)) }
    } catch {
      this.#checkIn(RETRY_MS)
      return undefined
    }
  }

  async #check(): Promise<void> {
    this.#checkIn(CHECK_MS)
    const page = await this.#read(positionOf(''))
    if (page) for (const follower of this.#followers) follower.learn(page.head)
  }

  #checkIn(ms: number): void {
    clearTimeout(this.#timer)
    if (this.#users === 0) return
    this.#timer = setTimeout(() => this.#check(), ms)
    // A reader that never left must not keep the process alive once its hub is closed.
    this.#timer.unref?.()
  }

  #decode(entry: Entry): Logged {
    const { event, data } = this.#options.decode(entry.text)
    return {
      log: entry.log,
      seq: entry.seq,
      event: { event, data, id: idOf(entry), room: this.#name },
    }
  }

  #release(): void {
    if (--this.#users > 0) return
    clearTimeout(this.#timer)
    this.#options.vacate()
    this.#listening.then(
      (stop) => stop(),
      () => {},
    )
  }
}
