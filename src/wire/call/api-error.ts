import type { Result } from '../../contract/call-types.js'
import type { Issue } from '../../contract/problem.js'

/**
 * - `request`: the call was rejected before anything was sent.
 * - `network`: no response arrived, or it was cut short.
 * - `unexpected`: a response arrived that the contract does not describe.
 * - `response`: `unwrap` got a declared response that is not a success.
 */
export type ApiErrorKind = 'request' | 'network' | 'unexpected' | 'response'

/** A failed call. Where a reply arrived, it has that reply's `status`, `body` and `headers`. */
export class ApiError<Reply extends Result = Result> extends Error {
  override readonly name = 'ApiError'
  declare readonly kind: ApiErrorKind
  declare readonly status?: Reply['status']
  declare readonly body?: Reply['body']
  declare readonly headers?: Headers
  /** What a validating plugin found. */
  declare readonly issues?: readonly Issue[]

  constructor(kind: ApiErrorKind, message: string, reply?: Partial<Reply>, cause?: unknown) {
    super(message, cause ? { cause } : undefined)
    Object.assign(this, { kind, status: reply?.status, body: reply?.body, headers: reply?.headers })
  }
}
