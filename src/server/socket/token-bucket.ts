/** A token bucket that holds one second's worth of messages. */
export class TokenBucket {
  readonly #perSecond: number
  #tokens: number
  #refused = 0
  #filledAt = Date.now()

  constructor(perSecond: number) {
    this.#perSecond = perSecond
    this.#tokens = this.#size
  }

  get #size(): number {
    return Math.max(this.#perSecond, 1)
  }

  /** Counts a message. Returns `flood` if the client keeps sending after many rejections. */
  take(): 'ok' | 'over' | 'flood' {
    const now = Date.now()
    const earned = now > this.#filledAt ? ((now - this.#filledAt) / 1000) * this.#perSecond : 0
    this.#filledAt = now
    this.#tokens = Math.min(this.#size, this.#tokens + earned)
    this.#refused = Math.max(0, this.#refused - earned)
    if (this.#tokens < 1) return ++this.#refused > Math.max(this.#size, 100) ? 'flood' : 'over'
    this.#tokens--
    return 'ok'
  }
}
