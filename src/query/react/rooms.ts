import { unwrap } from '../../client/unwrap.js'
import { sleep } from '../../common/sleep.js'
import type { Connection } from '../../contract/realtime/socket-types.js'
import { isRetryable } from '../defaults.js'

interface Room {
  refCount: number
  /** The join metadata from the first subscriber. */
  readonly meta: unknown
  joined: boolean
  error?: Error | undefined
  busy: boolean
}

/** The delay before retrying a join after a transient failure. */
const RETRY_MS = 1000

/** Reference-counts rooms, and keeps the connection in exactly those that are in use. */
export class RefCountedRooms {
  readonly #rooms = new Map<string, Room>()
  readonly #changed: () => void
  #connection: Connection | undefined

  constructor(changed: () => void) {
    this.#changed = changed
  }

  isJoined(name: string): boolean {
    return this.#rooms.get(name)?.joined ?? false
  }

  errorOf(name: string): Error | undefined {
    return this.#rooms.get(name)?.error
  }

  /** Joins the room on first use. Returns a function that releases it. */
  acquire(name: string, meta: unknown): () => void {
    const room = this.#rooms.get(name) ?? { refCount: 0, meta, joined: false, busy: false }
    this.#rooms.set(name, room)
    room.refCount++
    void this.#sync(name, room)
    return () => {
      room.refCount--
      void this.#sync(name, room)
    }
  }

  /** Called with a new connection, or with the same one after it reopens. */
  setConnection(connection: Connection | undefined): void {
    const isNew = connection !== this.#connection
    this.#connection = connection
    for (const [name, room] of this.#rooms) {
      if (isNew) Object.assign(room, { joined: false, error: undefined })
      void this.#sync(name, room)
    }
  }

  /** Records the error on each room that the connection has lost, such as after a reconnect. */
  markLostRooms(error: Error): void {
    for (const [name, room] of this.#rooms) {
      if (!room.joined || room.busy || this.#connection?.rooms.includes(name)) continue
      Object.assign(room, { joined: false, error })
      this.#changed()
    }
  }

  /** Joins or leaves, one request at a time, until membership matches the reference count. */
  async #sync(name: string, room: Room): Promise<void> {
    if (room.busy) return
    room.busy = true
    // StrictMode releases and re-acquires in the same tick, and so does navigation.
    await Promise.resolve()
    while (this.#connection?.state === 'open' && !room.error && room.refCount > 0 !== room.joined) {
      const connection = this.#connection
      const wanted = !room.joined
      const request = wanted ? connection.join(name, room.meta as never) : connection.leave(name)
      const error = await unwrap(request).then(
        () => undefined,
        (failure: Error) => failure,
      )
      if (connection !== this.#connection) continue
      if (error && isRetryable(error)) await sleep(RETRY_MS, undefined)
      else if (error && wanted) room.error = error
      else room.joined = wanted
      this.#changed()
    }
    room.busy = false
    if (room.refCount === 0 && !room.joined) this.#rooms.delete(name)
  }
}
