import type { Socket } from 'socket.io'
import type { Upgrade } from '../../server/transport.js'
import type { Link, LinkListener } from '../../wire/link.js'
import { NORMAL_CLOSE, type Packet, READY } from '../../wire/socket/packets.js'
import { fromArguments, toArguments } from '../../wire/socket/socket-io-arguments.js'
import { ERROR_EVENT } from '../../wire/stream/frames.js'

type Acknowledge = (result: object) => void

const bridges = new WeakMap<Socket, Bridge>()

/** Adapts a Socket.IO socket to `Link`: packets become events, and replies acknowledgements. */
export class Bridge implements Link {
  unsent = 0
  readonly #socket: Socket
  readonly #acknowledgements = new Map<number, Acknowledge>()
  #finishHandshake: ((rejection?: Error) => void) | undefined
  /** Socket.IO cannot send until a tick after the connection is accepted. */
  #queued: (() => void)[] | undefined = []
  #listener: LinkListener | undefined
  #calls = 0

  constructor(socket: Socket, finishHandshake: (rejection?: Error) => void) {
    this.#socket = socket
    this.#finishHandshake = finishHandshake
    bridges.set(socket, this)
  }

  static start(socket: Socket): void {
    const bridge = bridges.get(socket) as Bridge
    const queued = bridge.#queued ?? []
    bridge.#queued = undefined
    socket.onAny((event, ...values) => bridge.#receive(`${event}`, values))
    for (const task of queued) task()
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
    if (this.#finishHandshake) this.#settleHandshake(packet.event === READY ? undefined : packet)
    else this.#whenConnected(() => this.#emit(packet, text.length))
  }

  close(code: number): void {
    const socket = this.#socket
    if (this.#finishHandshake) this.#settleHandshake({ event: ERROR_EVENT, status: code - 4000 })
    // A standard client reconnects automatically only after its transport is lost.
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

  #settleHandshake(rejection: Packet | undefined): void {
    const finishHandshake = this.#finishHandshake
    this.#finishHandshake = undefined
    if (rejection) {
      const data = { ok: false, status: rejection.status, body: rejection.data }
      finishHandshake?.(Object.assign(new Error(Object(data.body).code ?? 'REFUSED'), { data }))
      this.#ended()
    } else finishHandshake?.()
  }

  #whenConnected(task: () => void): void {
    if (this.#queued) this.#queued.push(task)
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
      // Too deeply nested to serialize, so forward it as a malformed packet.
      text = JSON.stringify({ call })
    }
    this.#listener?.message(text)
  }
}
