interface HeartbeatOptions {
  ping(): void
  /** Called when nothing has arrived from the server for a whole interval. */
  dead(): void
}

/** Pings over one connection, to measure latency and to detect a silent disconnect. */
export class Heartbeat {
  readonly #timer: ReturnType<typeof setInterval>
  #sentAt: number | undefined
  #alive = true

  constructor(intervalMs: number, { ping, dead }: HeartbeatOptions) {
    const beat = (): void => {
      const next = this.#alive ? ping : dead
      this.#alive = false
      this.#sentAt ??= performance.now()
      next()
    }
    this.#timer = setInterval(beat, intervalMs)
    beat()
  }

  markAlive(): void {
    this.#alive = true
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
