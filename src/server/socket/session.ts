import { attempt, type MaybePromise } from '../../common/maybe-promise.js'
import type { Limits } from '../../contract/limits.js'
import type { RoomEvent } from '../../contract/realtime/rooms.js'
import type { SocketDescription } from '../../contract/socket.js'
import type { Link, LinkListener } from '../../wire/link.js'
import {
  closeCode,
  JOIN,
  LEAVE,
  NORMAL_CLOSE,
  type Packet,
  PING,
  PONG,
  READY,
  writePacket,
} from '../../wire/socket/packets.js'
import { MARK_EVENT } from '../../wire/stream/frames.js'
import type { Exchange } from '../exchange.js'
import { Failure, refuse } from '../failure.js'
import { Allowance } from './allowance.js'
import { checkData, type PacketWriter } from './codec.js'
import { Greeting } from './greeting.js'
import type { SocketSupport } from './handshake.js'
import { Memberships, type RoomHandlers } from './memberships.js'
import { errorPacket, Outbox } from './outbox.js'
import { callOf, isTooLarge, readPacket } from './read-packet.js'

/** `SocketHandlers`, whatever the messages are. */
export interface AnySocketHandlers extends RoomHandlers {
  readonly on?: Readonly<Record<string, (data: unknown, peer: unknown) => unknown>>
  open?(peer: unknown): unknown
  close?(peer: unknown): unknown
}

/** What a handshake has settled. */
interface Admission {
  readonly socket: SocketDescription
  readonly handlers: AnySocketHandlers
  readonly exchange: Exchange
  readonly writer: PacketWriter
  readonly limits: Limits
  readonly support: SocketSupport
}

/** Messages that wait for their turn may together be this many times as large as one. */
const BACKLOG_FACTOR = 4

/** What a waiting message is counted as at least, since it costs more than its text. */
const LEAST_BYTES = 256

/** One admitted connection. Its messages are handled one at a time, in order. */
export class Session implements LinkListener {
  readonly #given: Admission
  readonly #outbox: Outbox
  readonly #messages: Allowance
  /** Counted apart, so that a heartbeat never takes the place of a message. */
  readonly #pings: Allowance
  readonly #rooms: Memberships
  readonly #peer: object
  #work: Promise<unknown>
  #backlog = 0
  #ended = false
  /** Set when the server has sent the client away, which also ends what it had asked for. */
  #dismissed = false

  constructor(link: Link, given: Admission) {
    const { socket, handlers, limits, exchange, support } = given
    const { incoming } = exchange
    const peer = {
      send: (event: string, data: unknown) => this.#outbox.send(this.#write({ event, data })),
      join: (room: string, meta: unknown) => this.#rooms.join(room, meta),
      leave: (room: string) => this.#rooms.leave(room),
      close: ({ reconnect = false } = {}) =>
        this.#dismiss(reconnect ? closeCode(503) : NORMAL_CLOSE),
    }
    this.#given = given
    this.#outbox = new Outbox(link, limits.unsentBytes, () => this.#end())
    this.#messages = new Allowance(limits.messagesPerSecond)
    this.#pings = new Allowance(Math.max(limits.messagesPerSecond, 2000 / socket.heartbeatMs))
    this.#rooms = new Memberships({
      handlers,
      limits,
      peer,
      cursors: incoming instanceof Greeting ? incoming.cursors : undefined,
      send: (text) => this.#outbox.send(text),
      forward: (event) => this.#forward(event),
      notify: (hook) => this.#notify(hook),
    })
    this.#peer = Object.assign(peer, { rooms: this.#rooms.rooms })
    support.resumable.add(this.#cut)
    this.#work = Promise.resolve().then(() => this.#open())
  }

  message(data: unknown): void {
    const { limits } = this.#given
    if (this.#ended) return
    if (isTooLarge(data, limits)) this.#outbox.cut(closeCode(413))
    else this.#admit(data)
  }

  close(): void {
    this.#outbox.cut()
  }

  readonly #cut = (): void => this.#outbox.close(closeCode(503))

  async #open(): Promise<void> {
    const { handlers, exchange, support } = this.#given
    this.#outbox.send(writePacket({ event: READY }))
    try {
      await handlers.open?.(this.#peer)
    } catch (error) {
      const outgoing = await support.recover(error, exchange)
      this.#outbox.send(errorPacket(outgoing))
      // Coming back helps only where the fault was the server's.
      this.#dismiss(outgoing.status < 500 ? NORMAL_CLOSE : closeCode(outgoing.status))
    }
  }

  #admit(data: unknown): void {
    const { limits } = this.#given
    const packet = readPacket(data, limits)
    const isPing = !(packet instanceof Error) && packet.event === PING
    const verdict = (isPing ? this.#pings : this.#messages).take()
    const isFull = this.#backlog > BACKLOG_FACTOR * limits.messageBytes + 100 * LEAST_BYTES
    if (verdict === 'flood') this.#outbox.cut(closeCode(429))
    else if (packet instanceof Error) this.#outbox.send(this.#failure(packet, callOf(data)))
    else if (isPing) this.#outbox.send(writePacket({ event: PONG }))
    else if (verdict === 'over' || isFull) {
      const refusal = refuse('RATE_LIMITED', {
        detail: 'Messages are coming too fast. Send fewer.',
      })
      this.#outbox.send(this.#failure(refusal, packet.call))
    } else this.#enqueue(packet, Math.max((data as string).length, LEAST_BYTES))
  }

  #enqueue(packet: Packet, size: number): void {
    const { writer } = this.#given
    this.#backlog += size
    this.#work = this.#work.then(async () => {
      try {
        if (this.#dismissed) return
        const reply = await this.#handle(packet)
        if (reply instanceof Failure) throw reply
        if (packet.call !== undefined) this.#outbox.send(await writer.reply(packet, reply))
      } catch (error) {
        this.#outbox.send(this.#failure(error, packet.call))
      } finally {
        this.#backlog -= size
      }
    })
  }

  async #handle(packet: Packet): Promise<unknown> {
    const { socket, handlers, limits } = this.#given
    const { event } = packet
    if (socket.rooms && (event === JOIN || event === LEAVE)) {
      return this.#rooms.request(packet, socket.rooms)
    }
    if (!Object.hasOwn(socket.client, event)) {
      throw refuse('NOT_FOUND', { detail: 'This socket takes no message of that name.' })
    }
    const data = await checkData(socket.client[event]?.data, packet.data, limits)
    return handlers.on?.[event]?.(data, this.#peer)
  }

  #write(packet: Packet): MaybePromise<string> {
    return attempt(
      () => this.#given.writer.message(packet),
      (error) => this.#failure(error),
    )
  }

  #forward(published: RoomEvent): void {
    const { writer } = this.#given
    let text = writer.published.get(published)
    if (text === undefined) {
      const { event, room, id } = published
      text = writer.knows(event)
        ? this.#write(published)
        : writePacket({ event: MARK_EVENT, room, id })
      writer.published.set(published, text)
    }
    this.#outbox.send(text)
  }

  async #failure(error: unknown, call?: number): Promise<string> {
    const { support, exchange } = this.#given
    return errorPacket(await support.recover(error, exchange), call)
  }

  async #notify(hook: () => unknown): Promise<void> {
    await attempt(hook, (error) => this.#failure(error))
  }

  #dismiss(code: number): void {
    this.#dismissed = true
    this.#outbox.close(code)
  }

  #end(): void {
    const { handlers, exchange, support } = this.#given
    this.#ended = true
    support.resumable.delete(this.#cut)
    exchange.abort()
    // The rooms are left at once, so that a handler that never ends cannot hold them.
    const done = Promise.all([this.#work, this.#rooms.end()])
    support.later(() => done.then(() => this.#notify(() => handlers.close?.(this.#peer))), exchange)
  }
}
