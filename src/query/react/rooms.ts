import { unwrap } from '../../client/unwrap.js'
import { sleep } from '../../common/sleep.js'
import type { Connection } from '../../contract/realtime/socket-types.js'
import { mayPass } from '../defaults.js'

interface Room {
  holders: number
  /** What its first holder says on joining. */
  readonly meta: unknown
  joined: boolean
  refusal?: Error | undefined
  busy: boolean
}

/** The wait before a join that failed for the moment is asked for again. */
const RETRY_MS = 1000

/** Keeps a connection in just those rooms that something holds. */
export class CountedRooms {
  readonly #rooms = new Map<string, Room>()
  readonly #changed: () => void
  #connection: Connection | undefined

  constructor(changed: () => void) {
    this.#changed = changed
  }

  isJoined(name: string): boolean {
    return this.#rooms.get(name)?.joined ?? false
  }

  refusalOf(name: string): Error | undefined {
    return this.#rooms.get(name)?.refusal
  }

  /** Joins, unless another holder has. The function that it returns lets go. */
  hold(name: string, meta: unknown): () => void {
    const room = this.#rooms.get(name) ?? { holders: 0, meta, joined: false, busy: false }
    this.#rooms.set(name, room)
    room.holders++
    void this.#align(name, room)
    return () => {
      room.holders--
      void this.#align(name, room)
    }
  }

  /** Takes a new connection, or the same one once it is open again. */
  use(connection: Connection | undefined): void {
    const isNew = connection !== this.#connection
    this.#connection = connection
    for (const [name, room] of this.#rooms) {
      if (isNew) Object.assign(room, { joined: false, refusal: undefined })
      void this.#align(name, room)
    }
  }

  /** Blames an error for each room that the connection is no longer in, such as after a reconnect. */
  noteLosses(refusal: Error): void {
    for (const [name, room] of this.#rooms) {
      if (!room.joined || room.busy || this.#connection?.rooms.includes(name)) continue
      Object.assign(room, { joined: false, refusal })
      this.#changed()
    }
  }

  /** One request at a time for each room, until it is as its holders want it. */
  async #align(name: string, room: Room): Promise<void> {
    if (room.busy) return
    room.busy = true
    // StrictMode lets go and holds again in one turn, and so does a change of page.
    await Promise.resolve()
    while (
      this.#connection?.state === 'open' &&
      !room.refusal &&
      room.holders > 0 !== room.joined
    ) {
      const connection = this.#connection
      const wanted = !room.joined
      const asked = wanted ? connection.join(name, room.meta as never) : connection.leave(name)
      const error = await unwrap(asked).then(
        () => undefined,
        (failure: Error) => failure,
      )
      if (connection !== this.#connection) continue
      if (error && mayPass(error)) await sleep(RETRY_MS, undefined)
      else if (error && wanted) room.refusal = error
      else room.joined = wanted
      this.#changed()
    }
    room.busy = false
    if (room.holders === 0 && !room.joined) this.#rooms.delete(name)
  }
}
