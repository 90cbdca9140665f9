import { sleep } from '../../common/sleep.js'
import { JOIN, type Packet } from './packets.js'

/** The delay before retrying a rejoin that failed temporarily. */
const REJOIN_MS = 1000

/** How many rooms are rejoined at once. A server treats 100 rejections in a row as a flood. */
const BURST = 50

/** Which rooms a client is in, and what it needs to get back into them after a drop. */
export class JoinedRooms {
  /** The rooms joined on the current connection. */
  readonly present = new Set<string>()
  /** The last id seen in each room, whether the client joined it or the server added the client. */
  readonly cursors = new Map<string, string>()
  /** The `meta` of each room that this client asked to join. */
  readonly #asked = new Map<string, unknown>()

  follow({ room, id }: Packet): void {
    if (room === undefined || id === undefined) return
    this.cursors.set(room, id)
    this.present.add(room)
  }

  /** Records a successful join, unless the server has already removed the client. */
  remember(room: string, data: unknown): void {
    if (this.cursors.has(room)) this.#asked.set(room, data)
  }

  forget(room: string): void {
    this.#asked.delete(room)
    this.cursors.delete(room)
    this.present.delete(room)
  }

  /** Rejoins each room, retrying until `join` returns true or the connection ends. */
  async rejoin(join: (packet: Packet) => Promise<boolean>, ended: AbortSignal): Promise<void> {
    const waiting = new Set(this.#asked.keys())
    const ask = async (room: string): Promise<void> => {
      const packet = { event: JOIN, room, id: this.cursors.get(room), data: this.#asked.get(room) }
      const isSettled = !this.#asked.has(room) || (await join(packet))
      waiting.delete(room)
      // Moves it to the end, so that a room that keeps failing does not block the others.
      if (!isSettled) waiting.add(room)
    }
    await Promise.all([...waiting].slice(0, BURST).map(ask))
    for (const room of waiting) {
      if (ended.aborted) return
      await ask(room)
      if (waiting.has(room)) await sleep(REJOIN_MS, ended).catch(() => {})
    }
  }
}
