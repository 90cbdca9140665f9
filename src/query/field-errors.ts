import type { Issue, Problem } from '../contract/problem.js'
import { ApiError } from '../wire/call/api-error.js'

/** A message per field, keyed by dotted path. Errors that belong to no field are under `root`. */
export type FieldErrors = Readonly<Partial<Record<string, string>>>

type BodyOf<Failure> = Failure extends { readonly kind: 'response'; readonly body: infer Body }
  ? Body
  : Failure extends { readonly kind: 'request' | 'network' | 'unexpected' }
    ? never
    : Failure extends null | undefined
      ? never
      : Problem

/** Maps an error code to the field that shows its message, or to a function that returns them. */
type ErrorFields<Failure> = {
  readonly [Body in Extract<BodyOf<Failure>, Problem> as Body['code']]?:
    | string
    | ((problem: Body) => FieldErrors)
}

/** Converts a call's error, if any, to form field messages. */
export function fieldErrors<Failure>(
  error: Failure,
  fields: NoInfer<ErrorFields<Failure>> = {} as never,
): FieldErrors {
  if (!error) return {}
  if (!(error instanceof ApiError))
    return { root: error instanceof Error ? error.message : `${error}` }

  const problem: Partial<Problem> = error.kind === 'response' ? Object(error.body) : {}
  const message = problem.detail ?? problem.title ?? error.message
  const field = new Map(Object.entries(fields)).get(problem.code as string)
  if (typeof field === 'function') return field(problem)
  if (typeof field === 'string') return { [field]: message }

  const issues = error.issues ?? problem.issues
  if (!Array.isArray(issues) || issues.length === 0) return { root: message }
  // Reversed, so that the first issue of each field wins.
  return Object.fromEntries(issues.map((issue: Issue) => [fieldOf(issue), issue.message]).reverse())
}

/** Header and cookie issues go under `root`, because a form has no fields for them. */
function fieldOf({ in: part, path = [] }: Issue): string {
  return (part !== 'headers' && part !== 'cookies' && path.join('.')) || 'root'
}
