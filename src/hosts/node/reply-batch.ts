import { AsyncResource } from 'node:async_hooks'
// Imported, so that a test's fake timers do not hold replies back.
import { setImmediate } from 'node:timers'

/** Once a reply has waited this long, it goes out with the next one that is ready. */
const MAX_WAIT_MS = 1

/**
 * Batches the responses of one event loop turn. A write wakes the peer and leaves the CPU caches
 * cold, which under load costs more than the request did. The first response of a turn is never
 * delayed, so an idle server responds immediately.
 */
export class ReplyBatch {
  #held: (() => void)[] = []
  #heldSince = 0
  #isBusy = false

  /** `write` must not throw. */
  add(write: () => void): void {
    if (this.#isBusy) {
      const now = performance.now()
      // Code that a write triggers, such as a generator, must not see another request's context.
      const context = new AsyncResource('TenonReply')
      if (this.#held.push(() => context.runInAsyncScope(write)) === 1) this.#heldSince = now
      else if (now - this.#heldSince > MAX_WAIT_MS) this.#flush()
      return
    }
    this.#isBusy = true
    setImmediate(this.#endTurn)
    write()
  }

  readonly #endTurn = (): void => {
    this.#isBusy = false
    this.#flush()
  }

  #flush(): void {
    const writes = this.#held
    this.#held = []
    for (const write of writes) write()
  }
}
