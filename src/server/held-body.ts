import { appendChunk, concatBytes } from '../wire/bytes.js'
import { tooLarge } from '../wire/unreadable.js'
import type { BodyBudget, Share } from './body-budget.js'
import type { TemporaryFile } from './transport.js'

/** A body up to this size is not counted. It costs less than the buffers of its connection. */
export const SMALL_BODY = 16_384

/** While others wait, a sender must deliver `SMALL_BODY` bytes in about this many seconds. */
const STALLED_AFTER = 3

/** The memory that one request's body takes, counted against the server's budget. */
export class HeldBody implements Share {
  /** Temporary files, which must stay reachable for as long as the request is. */
  readonly files: TemporaryFile[] = []
  readonly budget: BodyBudget | undefined
  #bytes = 0
  #isReleased = false
  #stoppedBy: { readonly reason: unknown } | undefined
  #interrupt: ((reason: unknown) => void) | undefined
  #isAwaitingSender = false
  #progress = 0
  #idleSweeps = 0

  constructor(budget: BodyBudget | undefined, deadline: AbortSignal | undefined) {
    this.budget = budget
    if (deadline?.aborted) this.#stop(deadline.reason)
    deadline?.addEventListener('abort', () => this.#stop(deadline.reason))
  }

  /** Counts more bytes, or with a negative number fewer. Returns a promise if it has to wait. */
  add(bytes: number): Promise<void> | undefined {
    this.#bytes += bytes
    if (this.#isReleased) return undefined
    const room = this.budget?.resize(this, this.#bytes > SMALL_BODY ? this.#bytes : 0)
    return room && this.#unlessStopped(room)
  }

  /** Frees the disk at once, for a body that no handler will see. */
  removeFiles(): void {
    for (const file of this.files.splice(0)) file.remove()
  }

  /** Gives everything back, for good. */
  release(): void {
    this.#isReleased = true
    this.budget?.release(this)
  }

  /** Passes chunks on up to a limit. A deadline, or a stall while others wait, ends it early. */
  async *receive(chunks: AsyncIterable<Uint8Array>, limit: number): AsyncGenerator<Uint8Array> {
    const source = chunks[Symbol.asyncIterator]()
    try {
      for (let size = 0; ; ) {
        this.#isAwaitingSender = true
        const { done, value } = await this.#unlessStopped(source.next())
        this.#isAwaitingSender = false
        if (done) return
        size += value.length
        if (size > limit) throw tooLarge(limit)
        this.#progress += value.length
        if (this.#progress >= SMALL_BODY) this.#progress = this.#idleSweeps = 0
        yield value
      }
    } finally {
      const ended = source.return?.().catch(() => {})
      // It would queue behind a read that the sender may never satisfy.
      if (!this.#isAwaitingSender) await ended
      this.#isAwaitingSender = false
    }
  }

  /** Reads a whole body into memory. */
  async read(chunks: AsyncIterable<Uint8Array>, limit: number): Promise<Uint8Array> {
    const all: Uint8Array[] = []
    for await (const chunk of this.receive(chunks, limit)) {
      appendChunk(all, chunk)
      const room = this.add(chunk.length)
      if (room) await room
    }
    return concatBytes(all)
  }

  yieldIfStalled(): void {
    if (!this.#isAwaitingSender || ++this.#idleSweeps < STALLED_AFTER) return
    this.#stop(this.budget?.refusal())
    this.release()
  }

  #stop(reason: unknown): void {
    this.#stoppedBy ??= { reason }
    this.#interrupt?.(reason)
    this.budget?.withdraw(this)
  }

  #unlessStopped<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      work.then(resolve, reject)
      this.#interrupt = reject
      if (this.#stoppedBy) reject(this.#stoppedBy.reason)
    })
  }
}
