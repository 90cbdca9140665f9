import { isPromise, type MaybePromise } from '../../common/maybe-promise.js'
import type { Link } from '../../wire/link.js'
import { closeCode, writePacket } from '../../wire/socket/packets.js'
import { ERROR_EVENT } from '../../wire/stream/frames.js'
import type { Outgoing } from '../transport.js'

/** A refusal as a packet. A plugin may have answered with something other than JSON. */
export function errorPacket({ status, headers, body }: Outgoing, call?: number): string {
  const isJson = typeof body === 'string' && String(headers['content-type']).includes('json')
  return writePacket({ event: ERROR_EVENT, call, status }, isJson ? body : undefined)
}

/** Sends packets in the order that they were given, however long each takes to check. */
export class Outbox {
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

  /** A promise that is given must not reject. */
  send(text: MaybePromise<string>): void {
    if (this.#last || isPromise(text)) this.#later(async () => this.#write(await text))
    else this.#write(text)
  }

  /** Closes behind what has been given so far. */
  close(code: number): void {
    if (this.#last) this.#later(() => this.cut(code))
    else this.cut(code)
  }

  /** Closes at once. Without a code, the other end has done so. */
  cut(code?: number): void {
    if (this.#closed) return
    this.#closed = true
    if (code) this.#link.close(code)
    this.#onClose()
  }

  #write(text: string): void {
    if (this.#closed) return
    if ((this.#link.unsent ?? 0) > this.#unsentBytes) this.cut(closeCode(408))
    else this.#link.send(text)
  }

  #later(task: () => MaybePromise<void>): void {
    const done = Promise.resolve(this.#last)
      .then(task)
      .then(() => {
        if (this.#last === done) this.#last = undefined
      })
    this.#last = done
  }
}
