interface HeartbeatOptions {
  ping(): void
  /** Told when a whole interval has passed without a sign of the server. */
  dead(): void
}

/** Pings over one connection, to measure it and to notice when it has silently died. */
export class Heartbeat {
  readonly #timer: ReturnType<typeof setInterval>
  #sentAt: number | undefined
  #heard = true

  constructor(intervalMs: number, { ping, dead }: HeartbeatOptions) {
    const beat = (): void => {
      const next = this.#heard ? ping : dead
      this.#heard = false
      this.#sentAt ??= performance.now()
      next()
    }
    this.#timer = setInterval(beat, intervalMs)
    beat()
  }

  hear(): void {
    this.#heard = true
  }

  /** The milliseconds since the oldest ping that has had no answer. */
  pong(): number | undefined {
    const sentAt = this.#sentAt
    this.#sentAt = undefined
    return sentAt === undefined ? undefined : performance.now() - sentAt
  }

  stop(): void {
    clearInterval(this.#timer)
  }
}
