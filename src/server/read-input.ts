import { authRules, type SecuritySchemes } from '../contract/auth.js'
import type { Body } from '../contract/body.js'
import { FIELD_PARTS, type FieldPart, type RequestPart } from '../contract/field-style.js'
import type { Limits } from '../contract/limits.js'
import { paramNames, parsePath } from '../contract/path-template.js'
import type { Issue } from '../contract/problem.js'
import type { Route } from '../contract/route.js'
import { andThen, isPromise, type MaybePromise } from '../schema/maybe-promise.js'
import { type Checked, checkPart, layoutOf } from '../wire/check-part.js'
import { Unreadable } from '../wire/faults.js'
import { type Layout, type RawField, toEntries } from '../wire/field-entries.js'
import { cookieFields, formFields, headerFields } from '../wire/field-sources.js'
import { readFields } from '../wire/read-fields.js'
import { decodePercent } from '../wire/untrusted-text.js'
import type { Exchange } from './exchange.js'
import { refuse } from './failure.js'
import { bodyReader, type ReadBody } from './read-body.js'
import type { Step } from './steps.js'

interface PartCheck {
  readonly part: RequestPart
  readonly run: (exchange: Exchange, body: ReadBody) => MaybePromise<Checked>
}

const NOT_READ: ReadBody = { value: undefined, issues: [] }

/** The step that reads the body and validates every part, so that all issues come in one reply. */
export function inputStep(route: Route, security: SecuritySchemes, limits: Limits): Step {
  const checks = FIELD_PARTS.flatMap((part) => fieldCheck(route, part, security, limits) ?? [])
  const { body } = route
  if (body) checks.push({ part: 'body', run: (_, read) => checkBody(body, read) })

  function validate(
    exchange: Exchange,
    read: ReadBody,
    start = 0,
    found: readonly Issue[] = [],
  ): unknown {
    let issues = found
    for (let index = start; index < checks.length; index++) {
      const { part, run } = checks[index] as PartCheck
      const record = (result: Checked): readonly Issue[] => {
        exchange[part] = result.value
        return result.issues ? [...issues, ...result.issues] : issues
      }
      const result = run(exchange, read)
      if (isPromise(result))
        return result.then((late) => validate(exchange, read, index + 1, record(late)))
      issues = record(result)
    }
    if (issues.length > 0) throw invalid(issues, limits.issues)
    return undefined
  }

  if (!body) return (exchange) => validate(exchange, NOT_READ)
  const readBody = bodyReader(body, limits)
  return (exchange) => readBody(exchange).then((read) => validate(exchange, read))
}

function invalid(issues: readonly Issue[], limit: number): Error {
  const cut =
    issues.length > limit ? ` Only the first ${limit} of ${issues.length} issues are listed.` : ''
  return refuse('VALIDATION_FAILED', {
    detail: `The request does not match the contract.${cut}`,
    issues: issues.slice(0, limit),
  })
}

function checkBody(body: Body, read: ReadBody): MaybePromise<Checked> {
  if (read.media) return checkPart('body', read.media.schema, read)
  if (body.optional) return { value: undefined }
  // A schema may take `undefined`, or give a default for it.
  const required: Checked = { issues: [{ in: 'body', path: [], message: 'A body is required' }] }
  const schema = body.media[0]?.schema
  if (!schema) return required
  return andThen(checkPart('body', schema, read), (result) => (result.issues ? required : result))
}

function fieldCheck(
  route: Route,
  part: FieldPart,
  security: SecuritySchemes,
  limits: Limits,
): PartCheck | undefined {
  const schema = route[part]
  if (!schema && part !== 'params') return undefined
  const layout = layoutOf(part, { schema, styles: route.styles?.[part] }, limits)
  const source =
    part === 'params'
      ? paramSource(route)
      : fieldSource(part, layout, keyNames(route, part, security))
  return {
    part,
    run: (exchange) =>
      checkPart(part, schema, readFields(toEntries(source(exchange), layout), layout)),
  }
}

type FieldSource = (exchange: Exchange) => Iterable<RawField>

const DOT_SEGMENT = /(?:^|\/)\.\.?(?:\/|$)/

function paramSource(route: Route): FieldSource {
  const segments = parsePath(route.path)
  const names = paramNames(segments)
  const wildcard = segments.at(-1)?.kind === 'wildcard' ? names.length - 1 : -1
  return ({ captures }) =>
    captures.map((raw, index) => {
      // Hosts that parse URLs never let these through, and a handler may well use a file path.
      const text = decodePercent(raw)
      if (index === wildcard ? DOT_SEGMENT.test(text) : text === '.' || text === '..') {
        throw new Unreadable('The path holds a "." or ".." segment.')
      }
      return [names[index] as string, raw]
    })
}

function fieldSource(
  part: Exclude<FieldPart, 'params'>,
  { shape }: Layout,
  keys: string[],
): FieldSource {
  if (part === 'headers') return ({ incoming }) => headerFields(incoming, shape)
  const all: FieldSource =
    part === 'query'
      ? ({ incoming }) => formFields(incoming.query)
      : ({ incoming }) => cookieFields(incoming.header('cookie'))
  const hidden = keys.filter((name) => !shape.names.has(name))
  if (hidden.length === 0) return all
  return (exchange) => [...all(exchange)].filter(([name]) => !hidden.includes(name))
}

/** The API keys that travel in a part. They belong to `auth`, so a strict schema must not see them. */
function keyNames(route: Route, part: FieldPart, security: SecuritySchemes): string[] {
  const place = part === 'cookies' ? 'cookie' : part
  return (authRules(route.auth)?.alternatives.flat() ?? []).flatMap(({ scheme: name }) => {
    const scheme = security[name]
    return scheme?.type === 'apiKey' && scheme.in === place ? scheme.name : []
  })
}
