import { ERROR_EVENT } from '../stream/frames.js'

/** How many messages are buffered before the first listener is added. The oldest are dropped. */
const MAX_BUFFERED = 1000

/** A client's listeners, by the name of a message or of one of Tenon's own packets. */
export class Listeners {
  readonly #byName = new Map<string, Set<(...values: never[]) => void>>()
  /** Messages that arrived before the client added a listener. */
  #early: [string, unknown[]][] | undefined = []

  add(name: string, listener: (...values: never[]) => void): () => void {
    const listeners = this.#byName.get(name) ?? new Set()
    this.#byName.set(name, listeners.add(listener))
    return () => listeners.delete(listener)
  }

  /** Like `add`, then flushes the buffer in a microtask, once this tick's listeners are added. */
  addAndFlush(name: string, listener: (...values: never[]) => void): () => void {
    queueMicrotask(() => {
      const early = this.#early ?? []
      this.#early = undefined
      for (const [event, values] of early) this.emit(event, ...values)
    })
    return this.add(name, listener)
  }

  /** Like `emit`, but buffers until the first `addAndFlush`. */
  emitOrBuffer(name: string, ...values: unknown[]): void {
    if (!this.#early) this.emit(name, ...values)
    else if (this.#early.push([name, values]) > MAX_BUFFERED) this.#early.shift()
  }

  emit(name: string, ...values: unknown[]): void {
    for (const listener of this.#byName.get(name) ?? []) {
      try {
        listener(...(values as never[]))
      } catch (error) {
        if (name !== ERROR_EVENT && this.#byName.get(ERROR_EVENT)?.size)
          this.emit(ERROR_EVENT, error)
        // As with a DOM event, it is an uncaught error that does not stop the other listeners.
        else queueMicrotask(() => rethrow(error))
      }
    }
  }
}

function rethrow(error: unknown): never {
  throw error
}
