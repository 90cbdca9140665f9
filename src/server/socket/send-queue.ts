import { isPromise, type MaybePromise } from '../../common/maybe-promise.js'
import type { Link } from '../../wire/link.js'
import { closeCode, type Packet, writePacket } from '../../wire/socket/packets.js'
import { ERROR_EVENT } from '../../wire/stream/frames.js'
import type { Outgoing } from '../transport.js'

/** An error response as a packet. A plugin may have responded with something other than JSON. */
export function errorPacket(
  { status, headers, body }: Outgoing,
  fields?: Pick<Packet, 'call' | 'closing'>,
): string {
  const isJson = typeof body === 'string' && String(headers['content-type']).includes('json')
  return writePacket({ event: ERROR_EVENT, ...fields, status }, isJson ? body : undefined)
}

/** Sends packets in the order they were queued, however long each takes to validate. */
export class SendQueue {
  readonly #link: Link
  readonly #unsentBytes: number
  readonly #onClose: () => void
  #last: Promise<void> | undefined
  #closed = false

  constructor(link: Link, unsentBytes: number, onClose: () => void) {
    this.#link = link
    this.#unsentBytes = unsentBytes
    this.#onClose = onClose
  }

  /** If `text` is a promise, it must not reject. */
  send(text: MaybePromise<string>): void {
    if (this.#last || isPromise(text)) this.#enqueue(async () => this.#write(await text))
    else this.#write(text)
  }

  /** Closes after the queued packets have been sent. */
  close(code: number): void {
    if (this.#last) this.#enqueue(() => this.closeNow(code))
    else this.closeNow(code)
  }

  /** Says why, and closes immediately. Queued packets are not sent. */
  closeWith(reason: Outgoing): void {
    this.#write(errorPacket(reason, { closing: true }))
    this.closeNow(closeCode(reason.status))
  }

  /** Closes immediately. Omit `code` if the client has already closed. */
  closeNow(code?: number): void {
    if (this.#closed) return
    this.#closed = true
    if (code) this.#link.close(code)
    this.#onClose()
  }

  #write(text: string): void {
    if (this.#closed) return
    if ((this.#link.unsent ?? 0) > this.#unsentBytes) this.closeNow(closeCode(408))
    else this.#link.send(text)
  }

  #enqueue(task: () => MaybePromise<void>): void {
    const done = Promise.resolve(this.#last)
      .then(task)
      .then(() => {
        if (this.#last === done) this.#last = undefined
      })
    this.#last = done
  }
}
