import { fail } from '../server/failure.js'
import type { Interceptor } from '../server/steps.js'
import type { Outgoing } from '../server/transport.js'

/** Answers 504 and aborts `signal` if no reply has begun in time. A stream may go on for longer. */
export function limitTime(timeoutMs: number): Interceptor {
  return async (exchange, next) => {
    const deadline = new AbortController()
    exchange.deadline = deadline.signal
    const either = new AbortController()
    // `AbortSignal.any` holds its result weakly, so a stream's disconnect could be missed.
    const { signal } = exchange
    if (signal.aborted) either.abort(signal.reason)
    signal.addEventListener('abort', () => either.abort(signal.reason))
    exchange.signal = either.signal
    let timer: ReturnType<typeof setTimeout> | undefined
    const overdue = new Promise<undefined>((resolve) => {
      timer = setTimeout(resolve, timeoutMs, undefined)
    })
    const pending = Promise.resolve(next())
    const outgoing = await Promise.race([pending, overdue])
    clearTimeout(timer)
    if (outgoing) return outgoing

    const detail = `There was no reply within ${timeoutMs} ms.`
    deadline.abort(new DOMException(detail, 'TimeoutError'))
    exchange.rollBack?.(deadline.signal.reason)
    either.abort(deadline.signal.reason)
    exchange.outlive(pending.then(discard))
    throw fail('TIMEOUT', undefined, { detail })
  }
}

/** Skips the handler if the call has already timed out. */
export const skipIfOverdue: Interceptor = ({ deadline }, next) => {
  deadline?.throwIfAborted()
  return next()
}

function discard({ body }: Outgoing): void {
  if (body instanceof ReadableStream) body.cancel().catch(() => {})
}
