import { content } from '../../../contract/body.js'
import { PROBLEM_MEDIA_TYPE, type Problem, SERVER_ERRORS } from '../../../contract/problem.js'
import type { Route } from '../../../contract/route.js'
import { isSuccess, responseFor } from '../../../contract/status.js'
import { isImported } from '../../../openapi/written.js'
import { inRange } from '../../../wire/media-type.js'
import { statusesOf } from '../../mock/outcome.js'
import type { Probe } from '../generate/probes.js'
import type { Flaw } from '../report/report.js'
import type { Reply } from '../send/transport.js'
import { judgeBody, judgeContent } from './content.js'
import { judgeValue } from './value.js'

/** Any server, or a proxy before it, may answer any request with these, in its own format. */
const PROXY_STATUSES = [413, 414, 429, 431]

/** The usual statuses for rejecting a bad request. Few OpenAPI documents list them all. */
const REJECTION_STATUSES = [400, 404, 405, 406, 411, 415, 422]

type Asked = Pick<Probe, 'intent' | 'label' | 'paths'>

/** Whether a status is the one that a valid call should get, for a route that declares only errors too. */
export const isExpected = (route: Route, status: number): boolean =>
  isSuccess(status) ||
  status === statusesOf(route)[0] ||
  (status < 400 && route.responses[status] !== undefined)

/** Every way in which a reply breaks the contract. */
export async function judgeReply(route: Route, asked: Asked, reply: Reply): Promise<Flaw[]> {
  const { status } = reply
  const { intent, label } = asked
  if (status >= 500 && !isExpected(route, status)) {
    const message = `the server answered ${status}${label && ` when ${label}`}`
    return [{ kind: 'server-error', subject: `${status}`, message }]
  }
  if (isSuccess(status) && (intent === 'unauthorised' || intent === 'invalid')) {
    const kind = intent === 'invalid' ? 'invalid-accepted' : 'auth-not-enforced'
    return [{ kind, subject: '', message: `${label}, yet it got ${status}` }]
  }
  const flaws = await judgeAsDeclared(route, asked, reply)
  return flaws.map((flaw) => ({
    ...flaw,
    subject: `${status} ${flaw.subject}`,
    message: flaw.kind === 'undeclared-status' ? flaw.message : `in a ${status}, ${flaw.message}`,
  }))
}

async function judgeAsDeclared(route: Route, asked: Asked, reply: Reply): Promise<Flaw[]> {
  const { status } = reply
  if (isOwnProblem(route, asked, reply)) return []
  const declared = responseFor(route.responses, status)
  const errorStatuses = Object.values(route.errors).map((error) => error.status)
  const isValid = asked.intent === 'valid'
  // A path that is wrong may never reach the route, and get the framework's own page.
  const isUnrouted = !isValid && status === 404 && asked.paths[0]?.[0] === 'params'
  if (isUnrouted || (PROXY_STATUSES.includes(status) && !route.responses[status])) return []

  const asError = errorStatuses.includes(status) ? await judgeError(route, reply) : undefined
  if (asError?.length === 0) return []
  if (declared) return judgeContent(route, declared, reply)
  const isRejection =
    (!isValid && REJECTION_STATUSES.includes(status)) ||
    (Boolean(route.auth) && (status === 401 || status === 403)) ||
    (asked.intent === 'unauthorised' && status < 400)
  if (isRejection && !asError) return []

  const known = [...new Set([...Object.keys(route.responses), ...errorStatuses])]
  const message = `the status ${status} is not declared, only ${known.join(', ')}`
  return asError ?? [{ kind: 'undeclared-status', subject: '', message }]
}

function problemIn({ status, headers, json }: Reply): Problem | undefined {
  const problem = Object(json) as Problem
  const isWellFormed =
    inRange(headers.get('content-type') ?? '', PROBLEM_MEDIA_TYPE) &&
    problem.status === status &&
    [problem.type ?? '', problem.title, problem.code].every((text) => typeof text === 'string')
  return isWellFormed ? problem : undefined
}

/** Whether a reply is one of Tenon's built-in errors, which any Tenon client reads. */
function isOwnProblem(route: Route, { intent }: Asked, reply: Reply): boolean {
  const { status, headers, json } = reply
  const { errorFormat, errors } = route
  const code = problemIn(reply)?.code ?? ''
  const isOwn = errorFormat
    ? Object.values<number>(SERVER_ERRORS).includes(status) &&
      !Object.values(errors).some((error) => error.status === status) &&
      !route.responses[status] &&
      inRange(headers.get('content-type') ?? '', errorFormat.mediaType) &&
      json !== undefined
    : (SERVER_ERRORS as Record<string, number>)[code] === status && !Object.hasOwn(errors, code)
  if (!isOwn || intent !== 'valid') return isOwn
  // For a valid request, these mean that the route is not there at all.
  const isAbsent = status === 405 || (status === 404 && !/[:{*]/.test(route.path) && !route.body)
  return isImported(route) ? status === 401 || status === 403 : !isAbsent
}

/** Judges a reply as one of the route's declared errors. */
async function judgeError({ errors, errorFormat }: Route, reply: Reply): Promise<Flaw[]> {
  if (errorFormat) return judgeBody(content({ [errorFormat.mediaType]: errorFormat.schema }), reply)
  const problem = problemIn(reply)
  const error = problem && Object.hasOwn(errors, problem.code) ? errors[problem.code] : undefined
  if (error?.status === reply.status)
    return judgeValue(error.data, problem?.data ?? null, ['body', 'data'])
  const codes = Object.keys(errors).filter((code) => errors[code]?.status === reply.status)
  const isLabelled = inRange(reply.headers.get('content-type') ?? '', PROBLEM_MEDIA_TYPE)
  const message = `the body is not ${PROBLEM_MEDIA_TYPE} with the code ${codes.join(' or ')}`
  return [{ kind: isLabelled ? 'wrong-body' : 'wrong-media-type', subject: 'problem', message }]
}
