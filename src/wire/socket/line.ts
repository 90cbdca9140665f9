import type { Dial, DialTarget, Link, LinkListener } from '../link.js'
import { ERROR_EVENT } from '../stream/frames.js'
import { HANDSHAKE_MS, isPacket, NORMAL_CLOSE, type Packet, READY } from './packets.js'

interface LineListener {
  packet(packet: Packet): void
  close(code?: number): void
}

/** One connection of a client. What arrives is kept until somebody listens. */
export class Line {
  readonly #backlog: ((listener: LineListener) => void)[] = []
  #listener: LineListener | undefined
  #link: Link | undefined
  #ended = false

  /** Connects, and gives the server's answer to the hello: that it is ready, or an error. */
  async open(dial: Dial, target: DialTarget, signal?: AbortSignal): Promise<Packet> {
    let giveUp = (): void => {}
    const answer = new Promise<Packet | undefined>((resolve) => {
      giveUp = () => resolve(undefined)
      const packet = (first: Packet): void => {
        this.#listener = undefined
        resolve(first)
      }
      this.#listener = { packet, close: giveUp }
    })
    const timer = setTimeout(giveUp, HANDSHAKE_MS)
    signal?.addEventListener('abort', giveUp)
    try {
      this.#link = await dial(target, this.#ear())
      const first = await answer
      if (first?.event === READY) return first
      this.close()
      if (first?.event === ERROR_EVENT) return first
      throw new Error(`No socket answered at ${target.url.origin}${target.url.pathname}`)
    } finally {
      clearTimeout(timer)
      signal?.removeEventListener('abort', giveUp)
    }
  }

  listen(listener: LineListener): void {
    this.#listener = listener
    for (const tell of this.#backlog.splice(0)) if (this.#listener) tell(listener)
  }

  send(text: string): void {
    this.#link?.send(text)
  }

  /** Its listener hears nothing more, not even of the close. */
  close(): void {
    this.#ended = true
    this.#listener = undefined
    this.#backlog.length = 0
    this.#link?.close(NORMAL_CLOSE)
  }

  #ear(): LinkListener {
    const pass = (tell: (listener: LineListener) => void): void => {
      if (this.#ended) return
      if (this.#listener) tell(this.#listener)
      else this.#backlog.push(tell)
    }
    const close = (code?: number): void => {
      pass((listener) => listener.close(code))
      this.#ended = true
    }
    return {
      close,
      message(data) {
        const packet = parse(data)
        if (packet) pass((listener) => listener.packet(packet))
        else close()
      },
    }
  }
}

function parse(data: unknown): Packet | undefined {
  try {
    const value: unknown = JSON.parse(data as string)
    return isPacket(value) ? value : undefined
  } catch {
    return undefined
  }
}
