import type { Result, SuccessBody } from '../contract/call-types.js'
import type { Problem } from '../contract/problem.js'
import { ApiError } from '../wire/call/api-error.js'

/** The body of a successful call. Any other result is thrown as an `ApiError` of kind `response`. */
export async function unwrap<R extends Result>(call: R | PromiseLike<R>): Promise<SuccessBody<R>> {
  const result = await call
  if (result.ok) return result.body as SuccessBody<R>
  const { code, detail } = (result.body ?? {}) as Partial<Problem>
  const summary = [result.status, code, detail].filter((part) => typeof part !== 'object' && part)
  throw new ApiError('response', `The call failed: ${summary.join(' ')}`, result)
}
