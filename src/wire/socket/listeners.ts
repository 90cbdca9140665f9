import { ERROR_EVENT } from '../stream/frames.js'

/** Beyond this, what came before the first listener is not kept. */
const KEPT = 1000

/** A client's listeners, by the name of a message or of one of Tenon's own packets. */
export class Listeners {
  readonly #byName = new Map<string, Set<(...values: never[]) => void>>()
  /** A server may speak before its client has had the chance to listen. */
  #early: [string, unknown[]][] | undefined = []

  add(name: string, listener: (...values: never[]) => void): () => void {
    const listeners = this.#byName.get(name) ?? new Set()
    this.#byName.set(name, listeners.add(listener))
    return () => listeners.delete(listener)
  }

  /** Like `add`. What was kept is handed over once the listeners of this turn are in place. */
  addReader(name: string, listener: (...values: never[]) => void): () => void {
    queueMicrotask(() => {
      const early = this.#early ?? []
      this.#early = undefined
      for (const [event, values] of early) this.tell(event, ...values)
    })
    return this.add(name, listener)
  }

  /** Like `tell`, but it waits for the first reader. */
  deliver(name: string, ...values: unknown[]): void {
    if (!this.#early) this.tell(name, ...values)
    else if (this.#early.push([name, values]) > KEPT) this.#early.shift()
  }

  tell(name: string, ...values: unknown[]): void {
    for (const listener of this.#byName.get(name) ?? []) {
      try {
        listener(...(values as never[]))
      } catch (error) {
        if (name !== ERROR_EVENT && this.#byName.get(ERROR_EVENT)?.size)
          this.tell(ERROR_EVENT, error)
        // As with a DOM event, it is an uncaught error that does not stop the other listeners.
        else queueMicrotask(() => rethrow(error))
      }
    }
  }
}

function rethrow(error: unknown): never {
  throw error
}
