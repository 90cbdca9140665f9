import { writeJson } from '../../common/write-json.js'
import type { Result } from '../../contract/call-types.js'
import type { MessageOptions } from '../../contract/realtime/socket-types.js'
import type { StreamState } from '../../contract/realtime/stream.js'
import type { SocketDescription } from '../../contract/socket.js'
import type { Schema } from '../../schema/schema.js'
import { SHAPE_READER } from '../../schema/shape-reader.js'
import { ApiError } from '../call/api-error.js'
import type { Call } from '../call/call.js'
import { readResponse } from '../call/read-response.js'
import { ERROR_EVENT } from '../stream/frames.js'
import { isRetryableStatus, Reconnector } from '../stream/reconnect.js'
import { Heartbeat } from './heartbeat.js'
import { JoinedRooms } from './joined-rooms.js'
import { Listeners } from './listeners.js'
import type { PacketLink } from './packet-link.js'
import { GAP, JOIN, LEAVE, NORMAL_CLOSE, type Packet, PING, PONG, READY } from './packets.js'
import { PendingCalls, problemResponse, refusalError } from './pending-calls.js'

type Listener = (...values: never[]) => void

/** Implements `Connection`, opening a new link after each drop. */
export class SocketConnection {
  state: StreamState = 'open'
  latencyMs: number | undefined
  readonly closed: Promise<void>
  readonly #call: Call
  readonly #socket: SocketDescription
  readonly #controller = new AbortController()
  readonly #listeners = new Listeners()
  readonly #pending = new PendingCalls()
  readonly #rooms = new JoinedRooms()
  #link: PacketLink | undefined
  /** Why the server closed the latest link, if it said. It counts only if reconnecting fails. */
  #reason: Promise<unknown> | undefined

  constructor(call: Call, first: PacketLink) {
    this.#call = call
    this.#socket = call.route.socket as SocketDescription
    this.closed = this.#run(first)
    this.closed.catch((error) => this.#listeners.emit(ERROR_EVENT, error))
  }

  get rooms(): string[] {
    return [...this.#rooms.present]
  }

  // Fields rather than methods, so that each can be passed on by itself.
  readonly on = (name: string, listener: Listener) => this.#listeners.addAndFlush(name, listener)
  readonly onGap = (listener: Listener) => this.#listeners.addAndFlush(GAP, listener)
  readonly onState = (listener: Listener) => this.#listeners.add(READY, listener)
  readonly onLatency = (listener: Listener) => this.#listeners.add(PONG, listener)
  readonly onError = (listener: Listener) => this.#listeners.add(ERROR_EVENT, listener)

  readonly send = (event: string, data?: unknown): boolean => {
    this.#link?.send(this.#write({ event, data }))
    return this.#link !== undefined
  }

  readonly call = (event: string, data?: unknown, options?: MessageOptions): Promise<Result> =>
    this.#ask({ event, data }, options)

  readonly join = async (room: string, data?: unknown): Promise<Result> => {
    const result = await this.#ask({ event: JOIN, room, data })
    if (result.ok) this.#rooms.remember(room, data)
    return result
  }

  readonly leave = (room: string): Promise<Result> => this.#ask({ event: LEAVE, room })

  readonly close = (): void => {
    this.#controller.abort()
    this.#setState('closed')
  }

  async #run(first: PacketLink): Promise<void> {
    const { route, input } = this.#call
    const { signal } = this.#controller
    const setState = (state: StreamState): void => this.#setState(state)
    const reconnector = new Reconnector(this.#call, { signal, setState }, Number.POSITIVE_INFINITY)
    input.signal?.addEventListener('abort', this.close)
    if (input.signal?.aborted) this.close()
    try {
      for (let link = first; (await this.#use(link)) !== NORMAL_CLOSE; ) {
        const drop =
          (await this.#reason) ?? new ApiError('network', `${route.name} lost its connection.`)
        const cursors = Object.fromEntries(this.#rooms.cursors)
        link = (await reconnector.next(drop, { cursors })).body as PacketLink
      }
    } catch (error) {
      if (!signal.aborted) throw error
    } finally {
      input.signal?.removeEventListener('abort', this.close)
      this.close()
    }
  }

  /** Uses a link until it closes, and resolves with the close code. */
  #use(link: PacketLink): Promise<number | undefined> {
    const { signal } = this.#controller
    const ended = new AbortController()
    return new Promise((resolve) => {
      const end = (code?: number): void => {
        this.#link = undefined
        this.#rooms.present.clear()
        ended.abort()
        link.close()
        heartbeat.stop()
        signal.removeEventListener('abort', stop)
        const message = `${this.#call.route.name} closed before the answer came.`
        this.#pending.failAll(new ApiError('network', message))
        resolve(code)
      }
      const stop = (): void => end(NORMAL_CLOSE)
      const ping = (): void => link.send(this.#write({ event: PING }))
      const heartbeat = new Heartbeat(this.#socket.heartbeatMs, { ping, dead: end })
      if (signal.aborted) return stop()
      signal.addEventListener('abort', stop)
      this.#link = link
      this.#reason = undefined
      this.#rooms.rejoin((packet) => this.#rejoin(packet), ended.signal)
      this.#setState('open')
      link.listen({ packet: (packet) => this.#receive(packet, heartbeat), close: end })
    })
  }

  /** Returns false if the join should be retried. */
  async #rejoin(packet: Packet): Promise<boolean> {
    const result = await this.#ask(packet).catch(() => undefined)
    if (!result || (!result.ok && isRetryableStatus(result.status))) return false
    if (!result.ok) {
      this.#rooms.forget(packet.room as string)
      this.#listeners.emit(ERROR_EVENT, refusalError(`Rejoining ${packet.room}`, result))
    }
    return true
  }

  #receive(packet: Packet, heartbeat: Heartbeat): void {
    const { event, data, call, room, id } = packet
    const { server } = this.#socket
    heartbeat.markAlive()
    this.#rooms.follow(packet)
    if (call !== undefined) this.#pending.resolve(call, packet)
    else if (Object.hasOwn(server, event)) {
      this.#listeners.emitOrBuffer(event, revive(server[event], data), { room, id })
    } else if (event === GAP) this.#listeners.emitOrBuffer(GAP, room)
    else if (event === LEAVE) this.#rooms.forget(room as string)
    else if (event === PONG) {
      this.latencyMs = heartbeat.pong() ?? this.latencyMs
      this.#listeners.emit(PONG, this.latencyMs)
    } else if (event === ERROR_EVENT) {
      const what = `${packet.closing ? 'The login' : 'A message'} of ${this.#call.route.name}`
      const reading = this.#readError(packet)
        .then((result) => refusalError(what, result))
        .catch((unexpected) => unexpected)
      if (packet.closing) this.#reason = reading
      else reading.then((error) => this.#listeners.emit(ERROR_EVENT, error))
    }
  }

  async #ask(packet: Packet, options?: MessageOptions): Promise<Result> {
    const what = `"${packet.event}" of ${this.#call.route.name}`
    const send = (call: number): void => {
      if (!this.#link) throw new ApiError('network', `${what} was not sent: it is ${this.state}.`)
      this.#link.send(this.#write({ ...packet, call }))
    }
    const answer = await this.#pending.ask(what, send, options)
    if (answer.event === ERROR_EVENT) return this.#readError(answer)
    const body = revive(this.#socket.client[packet.event]?.reply, answer.data)
    return { ok: true, status: 200, body, headers: new Headers() }
  }

  async #readError(packet: Packet): Promise<Result> {
    return readResponse(this.#call, problemResponse(this.#call.route, packet))
  }

  #write(packet: Packet): string {
    try {
      return writeJson(packet)
    } catch (cause) {
      const message = `"${packet.event}" was not sent: ${(cause as Error).message}`
      throw new ApiError('request', message, undefined, cause)
    }
  }

  #setState(state: StreamState): void {
    if (this.state === state || this.state === 'closed') return
    this.state = state
    this.#listeners.emit(READY, state)
  }
}

const revive = (schema: Schema | null | undefined, data: unknown): unknown =>
  schema ? SHAPE_READER.revive(schema, data) : undefined
