import type { Socket } from 'socket.io'
import type { Upgrade } from '../../server/transport.js'
import type { Link, LinkListener } from '../../wire/link.js'
import { fromArguments, toArguments } from '../../wire/socket/emitted.js'
import { NORMAL_CLOSE, type Packet, READY } from '../../wire/socket/packets.js'
import { ERROR_EVENT } from '../../wire/stream/frames.js'

type Acknowledge = (result: object) => void

const bridges = new WeakMap<Socket, Bridge>()

/** A Socket.IO socket as a link. Packets become events, and calls become acknowledgements. */
export class Bridge implements Link {
  unsent = 0
  readonly #socket: Socket
  readonly #acknowledgements = new Map<number, Acknowledge>()
  #decide: ((refusal?: Error) => void) | undefined
  /** Socket.IO lets nothing be sent until a turn after it has been told to connect. */
  #held: (() => void)[] | undefined = []
  #listener: LinkListener | undefined
  #calls = 0

  constructor(socket: Socket, decide: (refusal?: Error) => void) {
    this.#socket = socket
    this.#decide = decide
    bridges.set(socket, this)
  }

  static start(socket: Socket): void {
    const bridge = bridges.get(socket) as Bridge
    const held = bridge.#held ?? []
    bridge.#held = undefined
    socket.onAny((event, ...values) => bridge.#receive(`${event}`, values))
    for (const task of held) task()
  }

  connect(upgrade: Upgrade, hello: string): void {
    const { conn } = this.#socket
    if (conn.readyState !== 'open') return
    this.#listener = upgrade.open(this)
    conn.on('drain', this.#drained).on('close', this.#ended)
    this.#socket.on('disconnect', this.#ended)
    this.#listener.message(hello)
  }

  send(text: string): void {
    const packet: Packet = JSON.parse(text)
    if (this.#decide) this.#answer(packet.event === READY ? undefined : packet)
    else this.#whenConnected(() => this.#emit(packet, text.length))
  }

  close(code: number): void {
    const socket = this.#socket
    if (this.#decide) this.#answer({ event: ERROR_EVENT, status: code - 4000 })
    // Only after the loss of its transport does a stock client come back by itself.
    this.#whenConnected(() =>
      code === NORMAL_CLOSE ? socket.disconnect() : socket.conn.close(this.unsent > 2 ** 16),
    )
  }

  readonly #drained = (): void => {
    this.unsent = 0
  }

  readonly #ended = (): void => {
    this.#socket.conn.off('drain', this.#drained).off('close', this.#ended)
    this.#listener?.close()
  }

  #answer(refusal: Packet | undefined): void {
    const decide = this.#decide
    this.#decide = undefined
    if (refusal) {
      const data = { ok: false, status: refusal.status, body: refusal.data }
      decide?.(Object.assign(new Error(Object(data.body).code ?? 'REFUSED'), { data }))
      this.#ended()
    } else decide?.()
  }

  #whenConnected(task: () => void): void {
    if (this.#held) this.#held.push(task)
    else task()
  }

  #emit(packet: Packet, size: number): void {
    const { event, call, status = 200, data: body } = packet
    this.unsent += size
    if (call === undefined) this.#socket.emit(event, ...toArguments(packet))
    else {
      this.#acknowledgements.get(call)?.({ ok: event !== ERROR_EVENT, status, body })
      this.#acknowledgements.delete(call)
    }
  }

  #receive(event: string, values: unknown[]): void {
    const call = typeof values.at(-1) === 'function' ? ++this.#calls : undefined
    if (call) this.#acknowledgements.set(call, values.pop() as Acknowledge)
    let text: string
    try {
      text = JSON.stringify({ ...fromArguments(event, values.slice(0, 1)), call })
    } catch {
      // It is nested too deeply to be written, so it stands as a packet that cannot be read.
      text = JSON.stringify({ call })
    }
    this.#listener?.message(text)
  }
}
