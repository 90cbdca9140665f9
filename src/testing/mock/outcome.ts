import { SERVER_ERRORS } from '../../contract/problem.js'
import type { RouteResponse } from '../../contract/response.js'
import type { Route } from '../../contract/route.js'
import { responseFor } from '../../contract/status.js'
import { refuse } from '../../server/failure.js'

/** An error that the route declares, or one of the server's built-in errors. */
export type ErrorOutcome = { kind: 'route' | 'server'; status: number; code: string }

type Outcome = ErrorOutcome | { kind: 'response'; status: number; response: RouteResponse }

/** One status for each of a route's responses, lowest first. The first is the mock's default. */
export function statusesOf({ responses }: Route): number[] {
  const keys = Object.keys(responses)
  const hasSuccess = keys.some((key) => key.startsWith('2'))
  return keys
    .map((key) => (key === 'default' ? (hasSuccess ? 500 : 200) : Number(key.replace('XX', '00'))))
    .filter((status) => status >= 200)
    .sort((a, b) => a - b)
}

/** The outcome that a status or an error's code names. Throws a 400 that lists the choices. */
export function outcomeOf(route: Route, wanted: string): Outcome {
  const status = /^[2-5]\d\d$/.test(wanted) ? Number(wanted) : 0
  const isWanted = ([code, given]: readonly [string, number]): boolean =>
    code === wanted || given === status
  const declared = Object.entries(route.errors)
    .map(([code, error]) => [code, error.status] as const)
    .find(isWanted)
  const response = status ? responseFor(route.responses, status) : undefined
  if (response && (!declared || route.responses[status]))
    return { kind: 'response', status, response }

  const error = declared ?? Object.entries(SERVER_ERRORS).find(isWanted)
  if (error) return { kind: declared ? 'route' : 'server', code: error[0], status: error[1] }
  const choices = [...Object.keys(route.responses), ...Object.keys(route.errors)].join(', ')
  throw refuse('BAD_REQUEST', {
    detail: `${route.name} cannot answer with that code. In Prefer, use one of: ${choices}.`,
  })
}
