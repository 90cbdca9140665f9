import { countIncident } from '../common/incidents.js'
import { throttledWarn, type Warn } from '../common/logger.js'
import { attempt } from '../common/maybe-promise.js'
import type { Route } from '../contract/route.js'
import type { Exchange } from './exchange.js'
import { beginWork, endWork, type Owner } from './running-calls.js'

/** The second argument of `onError`. */
export interface ErrorContext {
  readonly requestId: string
  readonly route: Route | undefined
}

export type ErrorListener = (error: unknown, context: ErrorContext) => unknown

/** Reports internal errors to the logger and `onError`, and tracks tasks that run after replies. */
export class Reporter {
  readonly owner: Owner
  readonly #warn: Warn
  readonly #onError: ErrorListener | undefined
  readonly #pending = new Set<Promise<unknown>>()
  #outageLoggedAt = 0

  constructor(owner: Owner, onError: ErrorListener | undefined) {
    this.owner = owner
    this.#warn = throttledWarn(owner.logger)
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

  /** For a call whose result nobody gets, though its handler may well have had its effect. */
  abandoned({ requestId, route, deadline }: Exchange): void {
    countIncident('abandoned_call')
    const cause = deadline?.aborted ? 'its time ran out' : 'its caller left'
    const message = `A call of "${route?.name}" was abandoned: ${cause} before its handler ended`
    try {
      this.#warn(undefined, message, { requestId, route: route?.name })
    } catch {
      // The logger itself failed, and the response must still be sent.
    }
  }

  log(err: unknown, { requestId, route }: ErrorContext, message: string): void {
    try {
      this.owner.logger.error({ err, requestId, route: route?.name }, message)
    } catch {
      // The logger itself failed, and the response must still be sent.
    }
  }

  /** Runs a task after the current response. Its failure is only logged. */
  later(task: () => unknown, exchange: Exchange): void {
    const work = beginWork(this.owner, exchange)
    const done = new Promise((resolve) => setTimeout(resolve))
      .then(task)
      .catch((error) => this.log(error, exchange, 'An after-hook failed'))
      .finally(() => {
        this.#pending.delete(done)
        endWork(work)
      })
    this.#pending.add(done)
  }

  async settled(): Promise<void> {
    while (this.#pending.size > 0) await Promise.all(this.#pending)
  }
}
