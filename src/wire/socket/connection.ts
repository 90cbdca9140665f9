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
import { isPassing, Reconnector } from '../stream/reconnect.js'
import { Answers, problemResponse, refusalError } from './answers.js'
import { Heartbeat } from './heartbeat.js'
import { JoinedRooms } from './joined-rooms.js'
import type { Line } from './line.js'
import { Listeners } from './listeners.js'
import { GAP, JOIN, LEAVE, NORMAL_CLOSE, type Packet, PING, PONG, READY } from './packets.js'

type Listener = (...values: never[]) => void

/** A socket's client, over as many lines as it takes. Its members are those of `Connection`. */
export class SocketConnection {
  state: StreamState = 'open'
  latencyMs: number | undefined
  readonly closed: Promise<void>
  readonly #call: Call
  readonly #socket: SocketDescription
  readonly #controller = new AbortController()
  readonly #listeners = new Listeners()
  readonly #answers = new Answers()
  readonly #rooms = new JoinedRooms()
  #line: Line | undefined

  constructor(call: Call, first: Line) {
    this.#call = call
    this.#socket = call.route.socket as SocketDescription
    this.closed = this.#run(first)
    this.closed.catch((error) => this.#listeners.tell(ERROR_EVENT, error))
  }

  get rooms(): string[] {
    return [...this.#rooms.present]
  }

  // Fields rather than methods, so that each can be passed on by itself.
  readonly on = (name: string, listener: Listener) => this.#listeners.addReader(name, listener)
  readonly onGap = (listener: Listener) => this.#listeners.addReader(GAP, listener)
  readonly onState = (listener: Listener) => this.#listeners.add(READY, listener)
  readonly onLatency = (listener: Listener) => this.#listeners.add(PONG, listener)
  readonly onError = (listener: Listener) => this.#listeners.add(ERROR_EVENT, listener)

  readonly send = (event: string, data?: unknown): boolean => {
    this.#line?.send(this.#write({ event, data }))
    return this.#line !== undefined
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

  async #run(first: Line): Promise<void> {
    const { route, input } = this.#call
    const { signal } = this.#controller
    const setState = (state: StreamState): void => this.#setState(state)
    const reconnector = new Reconnector(this.#call, { signal, setState }, Number.POSITIVE_INFINITY)
    input.signal?.addEventListener('abort', this.close)
    if (input.signal?.aborted) this.close()
    try {
      for (let line = first; (await this.#use(line)) !== NORMAL_CLOSE; ) {
        const drop = new ApiError('network', `${route.name} lost its connection.`)
        const cursors = Object.fromEntries(this.#rooms.cursors)
        line = (await reconnector.next(drop, { cursors })).body as Line
      }
    } catch (error) {
      if (!signal.aborted) throw error
    } finally {
      input.signal?.removeEventListener('abort', this.close)
      this.close()
    }
  }

  /** Speaks over a line until it ends, and gives the code with which it did. */
  #use(line: Line): Promise<number | undefined> {
    const { signal } = this.#controller
    const ended = new AbortController()
    return new Promise((resolve) => {
      const end = (code?: number): void => {
        this.#line = undefined
        this.#rooms.present.clear()
        ended.abort()
        line.close()
        heartbeat.stop()
        signal.removeEventListener('abort', stop)
        const message = `${this.#call.route.name} closed before the answer came.`
        this.#answers.failAll(new ApiError('network', message))
        resolve(code)
      }
      const stop = (): void => end(NORMAL_CLOSE)
      const ping = (): void => line.send(this.#write({ event: PING }))
      const heartbeat = new Heartbeat(this.#socket.heartbeatMs, { ping, dead: end })
      if (signal.aborted) return stop()
      signal.addEventListener('abort', stop)
      this.#line = line
      this.#rooms.rejoin((packet) => this.#rejoin(packet), ended.signal)
      this.#setState('open')
      line.listen({ packet: (packet) => this.#receive(packet, heartbeat), close: end })
    })
  }

  /** Gives false if it is worth asking again. */
  async #rejoin(packet: Packet): Promise<boolean> {
    const result = await this.#ask(packet).catch(() => undefined)
    if (!result || (!result.ok && isPassing(result.status))) return false
    if (!result.ok) {
      this.#rooms.forget(packet.room as string)
      this.#listeners.tell(ERROR_EVENT, refusalError(`Rejoining ${packet.room}`, result))
    }
    return true
  }

  #receive(packet: Packet, heartbeat: Heartbeat): void {
    const { event, data, call, room, id } = packet
    const { server } = this.#socket
    heartbeat.hear()
    this.#rooms.follow(packet)
    if (call !== undefined) this.#answers.give(call, packet)
    else if (Object.hasOwn(server, event)) {
      this.#listeners.deliver(event, revive(server[event], data), { room, id })
    } else if (event === GAP) this.#listeners.deliver(GAP, room)
    else if (event === LEAVE) this.#rooms.forget(room as string)
    else if (event === PONG) {
      this.latencyMs = heartbeat.pong() ?? this.latencyMs
      this.#listeners.tell(PONG, this.latencyMs)
    } else if (event === ERROR_EVENT) {
      this.#readError(packet)
        .then((result) => refusalError(`A message of ${this.#call.route.name}`, result))
        .catch((unexpected) => unexpected)
        .then((error) => this.#listeners.tell(ERROR_EVENT, error))
    }
  }

  async #ask(packet: Packet, options?: MessageOptions): Promise<Result> {
    const what = `"${packet.event}" of ${this.#call.route.name}`
    const send = (call: number): void => {
      if (!this.#line) throw new ApiError('network', `${what} was not sent: it is ${this.state}.`)
      this.#line.send(this.#write({ ...packet, call }))
    }
    const answer = await this.#answers.ask(what, send, options)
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
    this.#listeners.tell(READY, state)
  }
}

const revive = (schema: Schema | null | undefined, data: unknown): unknown =>
  schema ? SHAPE_READER.revive(schema, data) : undefined
