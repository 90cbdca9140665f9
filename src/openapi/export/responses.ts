import { mapValues } from '../../common/map-values.js'
import type { RouteExample } from '../../contract/annotations.js'
import { PROBLEM_MEDIA_TYPE, titleOf } from '../../contract/problem.js'
import type { Route } from '../../contract/route.js'
import { byStatus, responseFor } from '../../contract/status.js'
import { isImported } from '../written.js'
import { contentOf, mediaOf } from './content.js'
import { type Draft, withFields } from './document/draft.js'
import { claimName, compareText, pascalCase } from './document/names.js'
import { examplesOf } from './examples.js'
import { responseHeaders } from './parameters.js'
import { withPolicyHeaders } from './policies.js'
import { problemSchema, type ServerCodes, serverErrorsOf, serverProblem } from './problems.js'
import type { RouteSide } from './route-side.js'
import { findDiscriminator } from './schemas/discriminator.js'
import { SchemaNode } from './schemas/node.js'
import { describeStatus } from './status-text.js'

/** Writes routes' responses, and collects the server's own errors for `components.responses`. */
export function describeResponses(
  serverErrors: boolean | undefined,
  reserved: readonly string[],
): { of(side: RouteSide): Draft; components(): Draft } {
  const byKey = new Map<string, { name: string; response: Draft }>()
  const taken = new Set(reserved)

  function components(): Draft {
    const sorted = [...byKey].sort(([a], [b]) => compareText(a, b))
    return Object.fromEntries(sorted.map(([, { name, response }]) => [name, response]))
  }

  function of(side: RouteSide): Draft {
    const { route } = side
    const withServerErrors = serverErrors ?? !isImported(route)
    const fromServer = withServerErrors ? serverErrorsOf(route) : new Map<number, never>()
    const statuses = Object.values(route.errors).map((error) => error.status)
    const own = new Set([...Object.keys(route.responses), ...statuses.map(String)])
    const keys = [...new Set([...own, ...Array.from(fromServer.keys(), String)])].sort(compareText)
    const keyOf = byStatus(keys.map((key) => [key, key]))

    const write = (key: string): Draft => {
      const codes = fromServer.get(Number(key))
      const pick = ({ response }: RouteExample): unknown =>
        response && responseFor(keyOf, response.status) === key ? response.body : undefined
      const examples = examplesOf(route, pick)
      const build = (): Draft => responseAt(side, key, { codes, examples })
      if (!codes || own.has(key) || examples || declaredAt(route, key)) return build()

      const shared = byKey.get(key) ?? {
        name: claimName(taken, pascalCase(codes[0])),
        response: build(),
      }
      byKey.set(key, shared)
      return { $ref: `#/components/responses/${shared.name}` }
    }
    return byStatus(keys.map((key) => [key, write(key)]))
  }

  return { of, components }
}

/** An explicit status overrides its range and `default`, so it must repeat what they allow. */
function declaredAt(route: Route, key: string): Route['responses'][string] | undefined {
  return route.responses[key] ?? responseFor(route.responses, Number(key))
}

interface Additions {
  readonly codes: ServerCodes | undefined
  readonly examples: Draft | undefined
}

function responseAt(side: RouteSide, key: string, { codes, examples }: Additions): Draft {
  const { route } = side
  const declared = declaredAt(route, key)
  const errors = Object.entries(route.errors).filter(([, error]) => `${error.status}` === key)
  const media = mediaOf(side, declared?.body ?? null, `response ${key}`)
  const problems = errors.length > 0 || codes ? errorBodies(side, errors, codes) : []
  if (problems.length > 0) {
    const mediaType = route.errorFormat?.mediaType ?? PROBLEM_MEDIA_TYPE
    const beside = media.get(mediaType)
    const schema = unionOf(beside?.schema ? [beside.schema, ...problems] : problems)
    media.set(mediaType, { ...beside, schema })
  }

  const reasons = [
    route.responses[key]?.description ?? route.responses[key]?.body?.description,
    ...errors.map(([code, error]) => error.description ?? error.title ?? titleOf(code)),
  ].filter((reason) => reason !== undefined)
  if (codes || reasons.length === 0) reasons.push(describeStatus(key))

  let headers = declared && responseHeaders(side, declared, key)
  // The server's own errors come without the headers that a handler must send.
  if (headers && problems.length > 0) {
    headers = mapValues(headers, (header) => ({ ...(header as Draft), required: undefined }))
  }
  if (codes?.[0] === 'UNAUTHENTICATED') {
    headers = { 'WWW-Authenticate': { schema: { type: 'string' } }, ...headers }
  }
  headers = withPolicyHeaders(route, key, headers)
  const description = [...new Set(reasons)].join('\n\n')
  const response = { description, headers, content: contentOf(side, media, examples) }
  return withFields(withFields(response, declared?.body?.openapi), declared?.openapi)
}

function errorBodies(
  side: RouteSide,
  errors: readonly [string, Route['errors'][string]][],
  codes: ServerCodes | undefined,
): SchemaNode[] {
  const { errorFormat } = side.route
  if (errorFormat) return [side.share(side.read(errorFormat.schema, '"errorFormat"'), 'ErrorBody')]
  const declared = errors.map(([code, { status, data }]) =>
    problemSchema([code], status, { data: data && side.read(data, `the data of error ${code}`) }),
  )
  // A declared error that adds nothing to one of the server's own is listed only once.
  const repeats = errors.some(
    ([code, { data }]) => !data && codes?.length === 1 && codes[0] === code,
  )
  return codes && !repeats ? [...declared, serverProblem(codes)] : declared
}

function unionOf(nodes: readonly SchemaNode[]): SchemaNode {
  const [first, second] = nodes
  if (first && !second) return first
  const exclusive = new SchemaNode({ oneOf: nodes })
  return findDiscriminator(exclusive) ? exclusive : new SchemaNode({ anyOf: nodes })
}
