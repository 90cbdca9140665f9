import { TenonError } from '../../common/error.js'
import { asList, isObject, type JsonObject, member } from '../../common/json.js'
import { mapValues } from '../../common/map-values.js'
import { tryJson } from '../../common/try-json.js'
import { isJsonType } from '../../wire/media-type.js'
import type { WireRequest } from '../verify/send/transport.js'
import type {
  Interaction,
  Matcher,
  MatchingRules,
  Message,
  PactRequest,
  ProviderState,
  Rule,
} from './model.js'

const invalid = (reason: string): TenonError =>
  new TenonError(
    'INVALID_PACT',
    `${reason} Give a Pact file of version 2, 3 or 4, with HTTP interactions.`,
  )

/** The HTTP interactions of a Pact file of any version, converted to version 3. */
export function readInteractions(file: unknown): Interaction[] {
  const version = `${Object(file).metadata?.pactSpecification?.version}`
  if (Number.parseInt(version, 10) > 4) throw invalid(`The pact is of version ${version}.`)
  const all = member(file, 'interactions')
  if (!Array.isArray(all)) throw invalid('The pact has no list of "interactions".')
  const overHttp = all.filter((one) => /HTTP$/.test(`${member(one, 'type') ?? 'HTTP'}`))
  if (overHttp.length === 0) throw invalid('The pact has no interactions to check.')
  return overHttp.map((one, at): Interaction => {
    const { description, request, response, providerState, providerStates, type } = Object(one)
    const { method, path, query } = Object(request)
    if (typeof method !== 'string' || !/^\//.test(path) || !Number.isInteger(response?.status)) {
      throw invalid(
        `Interaction ${at + 1} lacks a method, a path that starts with "/", or a status.`,
      )
    }
    const states = asList(providerStates ?? providerState ?? [])
    return {
      description: `${description ?? `${method} ${path}`}`,
      providerStates: states.map(
        (state) => (typeof state === 'string' ? { name: state } : state) as ProviderState,
      ),
      request: {
        method: method.toUpperCase(),
        path,
        query: readQuery(query),
        ...readMessage(request, type),
      },
      response: {
        status: response.status,
        ...readMessage(response, type),
        matchingRules: readRules(Object(response.matchingRules)),
      },
    }
  })
}

/** A query as lists by name, whether it is given so or as text. */
export function readQuery(query: unknown): Record<string, string[]> {
  if (isObject(query))
    return mapValues(query, (values) => asList(values).map((one) => `${one ?? ''}`))
  const pairs = new URLSearchParams(`${query ?? ''}`)
  return Object.fromEntries(Array.from(pairs.keys(), (name) => [name, pairs.getAll(name)]))
}

/** Only version 4 gives an interaction a type, and it puts the body in a wrapper. */
function readMessage({ headers: given, body, method }: JsonObject, type: unknown): Message {
  const lines = Object.entries(given ?? {}).map(([name, value]) => [
    name.toLowerCase(),
    asList(value).join(', '),
  ])
  const headers: Record<string, string> = Object.fromEntries(lines)
  if (type === undefined || !isObject(body)) return { headers, body }
  const { content, encoded, contentType } = body
  if (typeof contentType === 'string' && method) headers['content-type'] ??= contentType
  if (!encoded) return { headers, body: content }
  const bytes =
    /base64/i.test(`${encoded}`) && Uint8Array.from(atob(`${content}`), (one) => one.charCodeAt(0))
  const text = bytes ? new TextDecoder().decode(bytes) : `${content}`
  if (isJsonType(`${contentType}`)) return { headers, body: tryJson(text) }
  return { headers, body: bytes && !/^text|xml|urlencoded/.test(`${contentType}`) ? bytes : text }
}

function readRules(rules: JsonObject): MatchingRules {
  // Version 2 has one map, with keys such as `$.body.id` and one matcher under each.
  const flat = (start: RegExp, replacement: string): [string, unknown][] =>
    Object.entries(rules)
      .filter(([key]) => start.test(key))
      .map(([key, matcher]) => [key.replace(start, replacement), { matchers: [matcher] }])
  const body = [...Object.entries(rules.body ?? {}), ...flat(/^\$\.body/, '$$')]
  const header = [...Object.entries(rules.header ?? {}), ...flat(/^\$\.headers?\./, '')]
  const headerName = (key: string): string =>
    key.replace(/^\$[.[]'?|'?\]$|\[\d+\]$/g, '').toLowerCase()
  return {
    body: Object.fromEntries(body.map(([path, rule]) => [path, readRule(rule)])),
    header: Object.fromEntries(header.map(([key, rule]) => [headerName(key), readRule(rule)])),
    status: readRule(member(rules.status, '$') ?? rules.status),
  }
}

function readRule(rule: unknown): Rule {
  const { matchers = [], combine } = Object(rule)
  const named = asList(matchers).map(
    (one): Matcher => ({ match: member(one, 'regex') ? 'regex' : 'type', ...Object(one) }),
  )
  return { matchers: named, combine }
}

/** The request that Pact's own verifier would send. */
export function toWireRequest(request: PactRequest): WireRequest {
  const { method, path, query = {}, body } = request
  const headers = new Headers(request.headers)
  const pairs = Object.entries(query).flatMap(([name, values]) =>
    values.map((value) => `${encodeURIComponent(name)}=${encodeURIComponent(value)}`),
  )
  // A path may have been written encoded or not, and is not to be encoded twice.
  const encoded = path.replace(/%(?![\da-f]{2})|[^\w%/.~:@!$&'()*+,;=-]+/giu, encodeURIComponent)
  const target = pairs.length > 0 ? `${encoded}?${pairs.join('&')}` : encoded
  const type = headers.get('content-type')
  const isAbsent = body === undefined || body === '' || /^(GET|HEAD)$/.test(method)
  if (isAbsent || (body === null && !type)) return { method, target, headers, body: undefined }
  if (body instanceof Uint8Array) return { method, target, headers, body }
  const isText =
    typeof body === 'string' && (!isJsonType(type ?? '') || tryJson(body) !== undefined)
  if (!type) headers.set('content-type', isText ? 'text/plain' : 'application/json')
  const bytes = new TextEncoder().encode(isText ? body : JSON.stringify(body))
  return { method, target, headers, body: bytes }
}
