import { type Logger, throttledWarn, type Warn } from '../common/logger.js'
import { type Failure, refuse } from './failure.js'

/** One request's part of the budget. */
export interface Share {
  /** Called about once a second while others wait. A share whose sender has stalled gives way. */
  yieldIfStalled(): void
}

interface Account {
  bytes: number
  wish?: { readonly bytes: number; end(): void } | undefined
}

const TICK_MS = 1000
const MAX_WAIT_TICKS = 10

/**
 * Bounds the memory that all of a server's request bodies take at once. A body is counted as it
 * arrives, not as it is announced. One at a time may be outside the budget, so that bodies which
 * have half arrived cannot block each other, and one that is larger than the budget is still read.
 */
export class BodyBudget {
  readonly warn: Warn
  readonly #limit: number
  /** Oldest first, which is the order in which waiting bodies are served. */
  readonly #accounts = new Map<Share, Account>()
  #outside: Account | undefined
  #used = 0
  #waiting = 0
  #sweptAt = 0

  constructor(limit: number, logger: Logger) {
    this.#limit = limit
    this.warn = throttledWarn(logger)
  }

  /** Whether a body that could go to disk may as well stay in memory. */
  get isAmple(): boolean {
    return this.#waiting === 0 && this.#used < this.#limit / 2
  }

  /** Sets the size of a share. If there is no room, it returns a promise that waits for some. */
  resize(share: Share, bytes: number): Promise<void> | undefined {
    if (bytes === 0) return void this.release(share)
    const account = this.#accounts.get(share) ?? { bytes: 0 }
    this.#accounts.set(share, account)
    account.wish?.end()
    if (bytes <= account.bytes || account === this.#outside || this.#waiting === 0) {
      if (this.#tryResize(account, bytes)) return void this.#serveWaiting()
    }
    return this.#wait(account, bytes)
  }

  /** Takes a share out of the queue. It keeps what it has. */
  withdraw(share: Share): void {
    this.#accounts.get(share)?.wish?.end()
    this.#serveWaiting()
  }

  release(share: Share): void {
    const account = this.#accounts.get(share)
    if (!account) return
    this.#accounts.delete(share)
    if (account === this.#outside) this.#outside = undefined
    else this.#used -= account.bytes
    account.wish?.end()
    this.#serveWaiting()
  }

  /** The error for a body that there is no room for. */
  refusal(): Failure {
    this.warn(
      undefined,
      `Request bodies have used up their ${this.#limit} bytes of memory, so some get 503. Raise limits.bodyMemoryBytes, or add an instance.`,
    )
    const detail = 'The server has no room for this body now. Try again shortly.'
    return refuse('UNAVAILABLE', { detail, headers: { 'retry-after': '1' } })
  }

  #tryResize(account: Account, bytes: number): boolean {
    if (account !== this.#outside) {
      const used = this.#used - account.bytes
      const fits = used + bytes <= this.#limit
      if (!fits && this.#outside) return false
      if (!fits) this.#outside = account
      this.#used = fits ? used + bytes : used
    }
    account.bytes = bytes
    return true
  }

  #serveWaiting(): void {
    if (this.#waiting === 0) return
    for (const account of this.#accounts.values()) {
      if (!account.wish) continue
      if (!this.#tryResize(account, account.wish.bytes)) return
      account.wish.end()
    }
  }

  #wait(account: Account, bytes: number): Promise<void> {
    return new Promise((resolve, reject) => {
      let ticks = 0
      // Each waiter has a timer of its own, since on Workers a timer ends with its request.
      const timer = setInterval(() => {
        this.#sweep()
        if (account.wish !== wish || ++ticks < MAX_WAIT_TICKS) return
        reject(this.refusal())
        wish.end()
        this.#serveWaiting()
      }, TICK_MS)
      const wish = {
        bytes,
        end: () => {
          clearInterval(timer)
          account.wish = undefined
          this.#waiting--
          resolve()
        },
      }
      account.wish = wish
      this.#waiting++
      this.#serveWaiting()
    })
  }

  #sweep(): void {
    if (Math.abs(Date.now() - this.#sweptAt) < 0.9 * TICK_MS) return
    this.#sweptAt = Date.now()
    for (const share of [...this.#accounts.keys()]) share.yieldIfStalled()
  }
}
