import { sleep } from '../../common/sleep.js'
import { JOIN, type Packet } from './packets.js'

/** The wait after a room could not be rejoined for the moment. */
const REJOIN_MS = 1000

/** How many rooms are asked for at once. A server takes 100 refusals in a row for a flood. */
const BURST = 50

/** Which rooms a client is in, and what it needs to get back into them after a drop. */
export class JoinedRooms {
  /** The rooms that it is in on the present line. */
  readonly present = new Set<string>()
  /** The last id seen in each room, whoever put it there. */
  readonly cursors = new Map<string, string>()
  /** What was said on joining each room that this client asked for. */
  readonly #asked = new Map<string, unknown>()

  /** Notes where a packet says that the client stands. */
  follow({ room, id }: Packet): void {
    if (room === undefined || id === undefined) return
    this.cursors.set(room, id)
    this.present.add(room)
  }

  /** Notes a join that was granted, unless the server has ended it already. */
  remember(room: string, data: unknown): void {
    if (this.cursors.has(room)) this.#asked.set(room, data)
  }

  forget(room: string): void {
    this.#asked.delete(room)
    this.cursors.delete(room)
    this.present.delete(room)
  }

  /** Asks for each room until `join` says that the matter is settled, or the line has ended. */
  async rejoin(join: (packet: Packet) => Promise<boolean>, ended: AbortSignal): Promise<void> {
    const waiting = new Set(this.#asked.keys())
    const ask = async (room: string): Promise<void> => {
      const packet = { event: JOIN, room, id: this.cursors.get(room), data: this.#asked.get(room) }
      const isSettled = !this.#asked.has(room) || (await join(packet))
      waiting.delete(room)
      // At the back, so that one which keeps failing does not hold the others up.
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
