import { TenonError } from '../../common/error.js'
import type { Limits } from '../../contract/limits.js'
import {
  type Following,
  isRoomName,
  type RoomEvent,
  type RoomSource,
} from '../../contract/realtime/rooms.js'
import type { RoomsDefinition } from '../../contract/socket.js'
import { GAP, JOIN, LEAVE, type Packet, writePacket } from '../../wire/socket/packets.js'
import { MARK_EVENT } from '../../wire/stream/frames.js'
import { refuse } from '../failure.js'
import { checkData } from './codec.js'

type Hook = (room: string, meta: unknown, peer: unknown) => unknown

/** The part of a connection's handlers that concerns rooms. */
export interface RoomHandlers {
  readonly hub?: RoomSource
  readonly mayJoin?: Hook
  readonly mayLeave?: Hook
  readonly joined?: Hook
  readonly left?: Hook
}

interface Member {
  readonly handlers: RoomHandlers
  readonly limits: Limits
  readonly peer: unknown
  /** The last event id that the previous connection saw in each room. */
  readonly cursors: Map<string, string> | undefined
  send(text: string): void
  forward(event: RoomEvent): void
  /** Runs a hook whose failure is only reported. */
  notify(hook: () => unknown): Promise<void>
}

const MAX_NAME_LENGTH = 256

/** The rooms of one connection. */
export class Memberships {
  /** The `meta` passed on joining each room. */
  readonly rooms = new Map<string, unknown>()
  readonly #subscriptions = new Map<string, Promise<Following>>()
  readonly #member: Member
  #ended = false

  constructor(member: Member) {
    this.#member = member
  }

  async request({ event, room, id, data }: Packet, declared: RoomsDefinition): Promise<void> {
    const { handlers, limits, peer } = this.#member
    if (!isRoomName(room) || room.length > MAX_NAME_LENGTH) {
      const detail = `Name a "room", in at most ${MAX_NAME_LENGTH} characters.`
      throw refuse('BAD_REQUEST', { detail })
    }
    if (event !== JOIN) {
      const asks = handlers.mayLeave && this.rooms.has(room)
      if (!asks || (await handlers.mayLeave(room, this.rooms.get(room), peer)) === true) {
        return this.leave(room)
      }
      throw refuse('FORBIDDEN', { detail: 'The caller may not leave this room.' })
    }
    await checkData(declared.name, room, limits)
    const meta = await checkData(declared.meta, data, limits)
    if (!this.rooms.has(room) && this.rooms.size >= limits.rooms) {
      throw refuse('FORBIDDEN', { detail: `A connection may be in ${limits.rooms} rooms at most.` })
    }
    if ((await handlers.mayJoin?.(room, meta, peer)) === true) return this.join(room, meta, id)
    throw refuse('FORBIDDEN', { detail: 'The caller may not join this room.' })
  }

  /** Joining again only replaces `meta`. */
  async join(room: string, meta: unknown, after?: string): Promise<void> {
    if (this.#ended) return
    const { handlers, peer, notify } = this.#member
    const subscription = this.#subscriptions.get(room) ?? this.#follow(room, after)
    this.#subscriptions.set(room, subscription)
    try {
      await subscription
    } catch (error) {
      if (this.#subscriptions.get(room) === subscription) this.#subscriptions.delete(room)
      throw error
    }
    // It may have left in the meantime.
    if (this.#subscriptions.get(room) !== subscription) return
    const isNew = !this.rooms.has(room)
    this.rooms.set(room, meta)
    if (isNew) await notify(() => handlers.joined?.(room, meta, peer))
  }

  async leave(room: string): Promise<void> {
    const { handlers, peer, send, notify } = this.#member
    const [subscription, meta] = [this.#subscriptions.get(room), this.rooms.get(room)]
    const wasIn = this.rooms.delete(room)
    this.#subscriptions.delete(room)
    ;(await subscription?.catch(() => undefined))?.stop()
    if (!this.#subscriptions.has(room)) send(writePacket({ event: LEAVE, room }))
    if (wasIn) await notify(() => handlers.left?.(room, meta, peer))
  }

  async end(): Promise<void> {
    this.#ended = true
    await Promise.all([...this.#subscriptions.keys()].map((room) => this.leave(room)))
  }

  #follow(room: string, after: string | undefined): Promise<Following> {
    const { handlers, cursors, send, forward } = this.#member
    if (!handlers.hub) {
      const message = 'A socket without a hub has no rooms. Add "hub" to the body of its handler.'
      throw new TenonError('MISSING_HUB', message)
    }
    const from = after ?? cursors?.get(room)
    cursors?.delete(room)
    const sendId = (event: string) => (id: string) => send(writePacket({ event, room, id }))
    return handlers.hub.follow(
      room,
      { start: sendId(MARK_EVENT), gap: sendId(GAP), event: forward },
      from,
    )
  }
}
