import { MAX_TIMER_MS, sleep } from '../../common/sleep.js'
import type { Result } from '../../contract/call-types.js'
import { ApiError } from '../call/api-error.js'
import type { Call } from '../call/call.js'
import type { RequestValues } from '../call/write-request.js'
import type { StreamControl } from './item-stream.js'

const MAX_DELAY_MS = 10_000

/** A connection that lasted this long counts as a success, even if it delivered nothing. */
const STEADY_MS = 5000

/** Repeats a call after its connection has dropped, with exponential backoff. */
export class Reconnector {
  /** The first wait, unless the caller has named one. */
  delayMs = 250
  readonly #call: Call
  readonly #control: StreamControl
  readonly #attempts: number
  #failures = 0
  #openedAt = Date.now()

  constructor(call: Call, control: StreamControl, attempts: number) {
    this.#call = call
    this.#control = control
    this.#attempts = call.input.reconnect?.attempts ?? attempts
  }

  succeed(): void {
    this.#failures = 0
  }

  /** The next reply that is a success. It throws the last error once it has given up. */
  async next(drop: unknown, changes: RequestValues): Promise<Result> {
    const { route, input, again } = this.#call
    const { signal, setState } = this.#control
    const { delayMs = this.delayMs } = input.reconnect ?? {}
    if (Date.now() - this.#openedAt > STEADY_MS) this.succeed()

    let error = drop
    while (again && this.#failures < this.#attempts) {
      setState('reconnecting')
      const doubled = delayMs * 2 ** Math.min(this.#failures++, 30)
      const backoff = Math.min(doubled, Math.max(delayMs, MAX_DELAY_MS))
      await sleep(Math.min(backoff * (1 + Math.random() / 2), MAX_TIMER_MS), signal)
      const result: Partial<Result> = await again({ ...changes, signal, resuming: true }).catch(
        (thrown) => {
          error = thrown
          return { status: Object(thrown).status }
        },
      )
      this.#openedAt = Date.now()
      if (result.ok || result.status === 204) return result as Result
      if (result.headers) error = new ApiError('response', `${route.name} was not resumed.`, result)
      if (!isRetryableStatus(result.status)) break
    }
    throw error
  }
}

export const isRetryableStatus = (status: number | undefined): boolean =>
  status === undefined || status === 408 || status === 429 || status >= 500
