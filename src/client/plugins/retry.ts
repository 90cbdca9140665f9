import { checkOptionNames, invalidOption } from '../../common/error.js'
import { randomToken } from '../../common/random-token.js'
import { sleep } from '../../common/sleep.js'
import { ApiError } from '../../wire/call/api-error.js'
import type { ClientCall, ClientPlugin } from '../client-types.js'
import { checkWaits } from './check-waits.js'
import { isStreamed, ownHeader, withHeader } from './repeating.js'

/** Options of `retry`. */
export interface RetryOptions {
  /** Attempts in all, the first included. Defaults to 3. */
  readonly attempts?: number
  /** The wait before the second attempt. It doubles each time, with jitter. Defaults to 200. */
  readonly delayMs?: number
  /** The longest wait. If `Retry-After` asks for more, the call ends there. Defaults to 30,000. */
  readonly maxDelayMs?: number
  /** Defaults to 408, 429, 502, 503 and 504. */
  readonly statuses?: readonly number[]
}

const IDEMPOTENT_METHODS = ['GET', 'HEAD', 'OPTIONS', 'TRACE', 'QUERY', 'PUT', 'DELETE']

/**
 * Repeats a call after a network error, a timeout or a retryable status, provided that repeating it
 * is harmless: its method is idempotent, or the call has an `Idempotency-Key` header. A call of
 * a route that is declared `idempotent` is given one if it has none.
 */
export function retry(options: RetryOptions = {}): ClientPlugin {
  const {
    attempts = 3,
    delayMs = 200,
    maxDelayMs = 30_000,
    statuses = [408, 429, 502, 503, 504],
  } = options
  checkOptionNames('retry()', options, ['attempts', 'delayMs', 'maxDelayMs', 'statuses'])
  checkWaits('retry()', { delayMs, maxDelayMs })
  if (!(attempts >= 1))
    throw invalidOption(`retry() has "attempts" set to ${attempts}. Give 1 or more.`)

  /** How long to wait after this outcome, or `undefined` if it is final. */
  function waitAfter(outcome: Outcome, attempt: number): number | undefined {
    const noResponse =
      outcome instanceof ApiError ? outcome.kind === 'network' : outcome.name === 'TimeoutError'
    const asked = retryAfter(outcome.headers)
    // A 409 with `Retry-After` means that an earlier attempt is still running.
    const retryable =
      statuses.includes(outcome.status ?? 0) || (outcome.status === 409 && asked !== undefined)
    if (attempt >= attempts || !(noResponse || retryable)) return undefined
    if (asked !== undefined) return asked > maxDelayMs ? undefined : asked
    return Math.min(maxDelayMs, delayMs * 2 ** (attempt - 1) * (0.5 + Math.random() / 2))
  }

  return async (given, next) => {
    const call = given.route.idempotent && !hasKey(given) ? withKey(given) : given
    if (!isRepeatable(call)) return next(call)
    for (let attempt = 1; ; attempt++) {
      const pending = next(call)
      const wait = waitAfter(await pending.catch(Object), attempt)
      if (wait === undefined) return pending
      await sleep(wait, call.input.signal)
    }
  }
}

/** A result or whatever was thrown. */
interface Outcome {
  readonly name?: string
  readonly status?: number
  readonly headers?: Headers
}

const hasKey = (call: ClientCall): boolean => !!ownHeader(call, 'idempotency-key')

const isRepeatable = (call: ClientCall): boolean =>
  !isStreamed(call) && (hasKey(call) || IDEMPOTENT_METHODS.includes(call.route.method))

const withKey = (call: ClientCall): ClientCall => withHeader(call, 'idempotency-key', randomToken())

function retryAfter(headers: Headers | undefined): number | undefined {
  const text = headers?.get('retry-after') ?? ''
  const ms = /^\d+$/.test(text) ? Number(text) * 1000 : Date.parse(text) - Date.now()
  return Number.isNaN(ms) ? undefined : Math.max(0, ms)
}
