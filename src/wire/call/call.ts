import type { Result } from '../../contract/call-types.js'
import type { Route } from '../../contract/route.js'
import type { RequestValues } from './write-request.js'

/** One call of a route, as its caller made it. */
export interface Call {
  readonly route: Route
  readonly input: RequestValues
  /** Makes the same call anew, through every plugin, with `changes` laid over its input. */
  readonly again?: (changes: RequestValues) => Promise<Result>
}
