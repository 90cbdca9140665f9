import type { Following, RoomReader } from '../contract/realtime/rooms.js'
import type { StreamEvent } from '../contract/realtime/stream.js'
import { type Broker, type Entry, idOf, type Position, positionOf } from './broker.js'
import { Follower, type Logged, type ReadLog } from './follower.js'

/** How often a room polls its log for missed events, which also stops the log from expiring. */
const CHECK_MS = 15_000
const RETRY_MS = 250

interface RoomOptions {
  readonly broker: Broker
  decode(text: string): StreamEvent
  /** Called when the last reader has left. The room is not used again. */
  onEmpty(): void
}

/** One instance's readers of a room, which share a single broker subscription. */
export class Room {
  readonly #name: string
  readonly #options: RoomOptions
  readonly #followers = new Set<Follower>()
  readonly #listening: Promise<() => void>
  /** Includes readers that are still joining. */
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
    if (this.#users++ === 0) this.#scheduleCheck(CHECK_MS)
    const [latestBefore, head] = [this.#latest, await this.#head()]
    const cursor = after === undefined ? head : positionOf(after)
    const follower = new Follower(reader, cursor, this.#read)
    reader.start(idOf(cursor))
    this.#followers.add(follower)
    follower.catchUp(head)
    // An event may have arrived while the head was being read.
    if (this.#latest && this.#latest !== latestBefore) follower.catchUp(this.#latest)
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
      this.#scheduleCheck(RETRY_MS)
      return undefined
    }
  }

  async #check(): Promise<void> {
    this.#scheduleCheck(CHECK_MS)
    const page = await this.#read(positionOf(''))
    if (page) for (const follower of this.#followers) follower.catchUp(page.head)
  }

  #scheduleCheck(ms: number): void {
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
    this.#options.onEmpty()
    this.#listening.then(
      (stop) => stop(),
      () => {},
    )
  }
}
