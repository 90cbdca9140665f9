import type { Issue } from '../../contract/problem.js'
import { isLarge } from '../../schema/large-value.js'
import { type Failure, refuse } from '../failure.js'

interface Input {
  /** The subject of a sentence, such as `The request`. */
  readonly what: string
  readonly value?: unknown
}

/** The error for invalid input. It says so if there may be more issues than it lists. */
export function invalidInput(
  { what, value }: Input,
  issues: readonly Issue[],
  limit: number,
): Failure {
  let detail = `${what} does not match the contract.`
  if (issues.length > limit) detail += ` Only the first ${limit} issues are listed.`
  else if (isLarge(value)) detail += ' It is large, so it may have more issues than are listed.'
  return refuse('VALIDATION_FAILED', { detail, issues: issues.slice(0, limit) })
}
