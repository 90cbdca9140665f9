import type { Issue, Problem } from '../contract/problem.js'
import { ApiError } from '../wire/call/api-error.js'

/** A message for each field, by its dotted path. What concerns no one field is under `root`. */
export type FieldErrors = Readonly<Partial<Record<string, string>>>

type BodyOf<Failure> = Failure extends { readonly kind: 'response'; readonly body: infer Body }
  ? Body
  : Failure extends { readonly kind: 'request' | 'network' | 'unexpected' }
    ? never
    : Failure extends null | undefined
      ? never
      : Problem

/** For each error code, the field that shows its message, or a function that gives the messages. */
type ErrorFields<Failure> = {
  readonly [Body in Extract<BodyOf<Failure>, Problem> as Body['code']]?:
    | string
    | ((problem: Body) => FieldErrors)
}

/** Turns the error of a call, or its absence, into the messages that a form shows. */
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
  // Backwards, so that the first issue of a field is the one that stays.
  return Object.fromEntries(issues.map((issue: Issue) => [fieldOf(issue), issue.message]).reverse())
}

/** A form has fields for a body or a query. Nobody can mend a header by typing. */
function fieldOf({ in: part, path = [] }: Issue): string {
  return (part !== 'headers' && part !== 'cookies' && path.join('.')) || 'root'
}
