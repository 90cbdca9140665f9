import type { Logger } from '../common/logger.js'
import { attempt } from '../common/maybe-promise.js'
import type { Route } from '../contract/route.js'

/** The second argument of `onError`. */
export interface ErrorContext {
  readonly requestId: string
  readonly route: Route | undefined
}

export type ErrorListener = (error: unknown, context: ErrorContext) => unknown

/** Reports internal errors to the logger and `onError`, and tracks tasks that run after replies. */
export class Reporter {
  readonly #logger: Logger
  readonly #onError: ErrorListener | undefined
  readonly #pending = new Set<Promise<unknown>>()
  #outageLoggedAt = 0

  constructor(logger: Logger, onError: ErrorListener | undefined) {
    this.#logger = logger
    this.#onError = onError
  }

  /** For an error that becomes a 500. */
  report(error: unknown, { requestId, route }: ErrorContext): void {
    const context = { requestId, route }
    this.log(error, context, 'The request failed')
    attempt(
      () => this.#onError?.(error, context),
      (second) => this.log(second, context, 'onError failed'),
    )
  }

  /** For an error that becomes a 503. An outage fails every call, so one a second is logged. */
  outage(error: unknown, context: ErrorContext): void {
    if (Date.now() - this.#outageLoggedAt < 1000) return
    this.#outageLoggedAt = Date.now()
    this.log(error, context, 'A service is unavailable')
  }

  log(err: unknown, { requestId, route }: ErrorContext, message: string): void {
    try {
      this.#logger.error({ err, requestId, route: route?.name }, message)
    } catch {
      // The logger itself failed, and the response must still be sent.
    }
  }

  /** Runs a task after the current response. Its failure is only logged. */
  later(task: () => unknown, context: ErrorContext): void {
    const done = new Promise((resolve) => setTimeout(resolve))
      .then(task)
      .catch((error) => this.log(error, context, 'An after-hook failed'))
      .finally(() => this.#pending.delete(done))
    this.#pending.add(done)
  }

  async settled(): Promise<void> {
    while (this.#pending.size > 0) await Promise.all(this.#pending)
  }
}
