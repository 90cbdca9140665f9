import type { Result } from '../../contract/call-types.js'
import type { Route } from '../../contract/route.js'
import type { RequestValues } from './write-request.js'

/** One call of a route, as its caller made it. */
export interface Call {
  readonly route: Route
  readonly input: RequestValues
  /** Repeats the call through every plugin, with `changes` merged into its input. */
  readonly again?: (changes: RequestValues) => Promise<Result>
}
