import { TenonError } from '../../common/error.js'
import { member } from '../../common/json.js'
import type { Contract } from '../../contract/contract.js'
import type { Route } from '../../contract/route.js'
import { challengeFor } from '../../server/auth/credentials.js'
import { Failure, refuse } from '../../server/failure.js'
import type { AnyCall, AnyHandler } from '../../server/handlers/handler-types.js'
import type { AnyReply } from '../../server/response/reply-types.js'
import { acceptable } from '../../wire/accept.js'
import { hasNoBody } from '../../wire/call/read-response.js'
import { contentTypeFor } from '../../wire/media-type.js'
import { passes, sampleOf } from '../values/sample.js'
import { generateBody, generateScript, play } from './bodies.js'
import { echo } from './echo.js'
import { MOCK_HEADER } from './marker.js'
import { type ErrorOutcome, outcomeOf, statusesOf } from './outcome.js'
import { type Preferences, readPrefer } from './prefer.js'
import { exampleStatuses, isExampleOf, type ReplyBody, validExamples } from './reply-examples.js'
import { generateHeaders, withLocation } from './reply-headers.js'
import { mockSocket } from './socket.js'

/** What the routes of one mock have in common. */
interface MockSettings {
  readonly contract: Contract
  readonly seed: number | string
  readonly streamPauseMs: number
}

type Sourced = [source: 'example' | 'generated', body: unknown]

/** The handler of one route. It generates each value on first use, and caches it. */
export function mockHandler(route: Route, settings: MockSettings): AnyHandler {
  const { contract, seed, streamPauseMs } = settings
  const cache = new Map<string, Promise<unknown>>()

  function cached<T>(key: string, make: (seed: string) => Promise<T>): Promise<T> {
    if (!cache.has(key)) cache.set(key, make(`${seed} ${route.name} ${key}`))
    return cache.get(key) as Promise<T>
  }

  async function reply(call: AnyCall, prefer: Preferences): Promise<AnyReply> {
    const outcome = outcomeOf(route, prefer.code ?? `${defaultStatus(prefer.example)}`)
    if (outcome.kind !== 'response') throw await failure(outcome, prefer)
    if (route.socket) return { status: 200, body: mockSocket(route, `${seed}`, streamPauseMs) }

    const { status, response } = outcome
    const declared = await cached(`${status} headers`, (seed) =>
      generateHeaders(contract, response, seed),
    )
    const offered = hasNoBody(status) ? [] : (response.body?.media ?? [])
    const media = acceptable(offered, call.header('accept'))[0] ?? offered[0]
    const [source, body] = media ? await bodyOf(call, { route, status, media }, prefer) : []
    const type = media && offered.length > 1 && { 'content-type': contentTypeFor(media, body) }
    const location = status === 201 && (await withLocation(response, declared, { call, body }))
    return {
      status,
      body,
      headers: { ...declared, ...location, ...type, [MOCK_HEADER]: source ?? 'generated' },
    }
  }

  function defaultStatus(example: string | undefined): number {
    if (example !== undefined) {
      const statuses = exampleStatuses(contract, route)
      return statuses.get(example) ?? noExample(route, [...statuses.keys()])
    }
    const [status] = statusesOf(route)
    if (!status) throw new TenonError('NO_SAMPLE', 'It declares only interim responses.')
    return status
  }

  async function bodyOf(call: AnyCall, place: ReplyBody, prefer: Preferences): Promise<Sourced> {
    const { status, media } = place
    const key = `${status} ${media.mediaType}`
    if (media.flow) {
      const script = await cached(key, (seed) => generateScript(media, seed))
      return ['generated', play(script, call, streamPauseMs)]
    }

    const examples = await cached(`${key} examples`, () => validExamples(contract, place))
    if (prefer.example !== undefined) {
      const named = examples.find((one) => one.name === prefer.example)
      const names = examples.flatMap((one) => one.name ?? [])
      return ['example', (named ?? noExample(route, names)).value]
    }
    const example = examples.find((one) => isExampleOf(one, call)) ?? examples[0]
    if (example && prefer.dynamic !== 'true') return ['example', example.value]
    const made = await cached(key, (seed) => generateBody(media, seed))
    return ['generated', media.schema && status < 300 ? await echo(made, media.schema, call) : made]
  }

  async function failure(outcome: ErrorOutcome, prefer: Preferences): Promise<Failure> {
    const { errors, examples } = route
    const example = prefer.example === undefined ? undefined : examples?.[prefer.example]?.response
    const stated = String(member(example?.body, 'code'))
    const code = errors[stated]?.status === outcome.status ? stated : outcome.code
    const schema = outcome.kind === 'route' ? errors[code]?.data : undefined
    const given = member(example?.body, 'data')
    const data =
      given !== undefined && (await passes(schema, given))
        ? given
        : schema && (await cached(code, (seed) => sampleOf(schema, seed)))

    const challenges = Object.entries(contract.security).map((one) => challengeFor(...one))
    const headers = {
      [MOCK_HEADER]: 'generated',
      ...(outcome.status === 401 && challenges[0] && { 'www-authenticate': challenges.join(', ') }),
      ...([429, 503].includes(outcome.status) && { 'retry-after': '1' }),
    }
    return new Failure(outcome.kind, code, { data, headers })
  }

  return (call) =>
    reply(call, readPrefer(call.header('prefer'))).catch((error) => {
      if (!(error instanceof TenonError && error.code === 'NO_SAMPLE')) throw error
      const remedy = 'Give the route an example or an override.'
      const detail = `The mock has no reply for ${route.name}. ${error.message} ${remedy}`
      throw new Failure('server', 'INTERNAL', { detail })
    })
}

function noExample(route: Route, names: readonly string[]): never {
  const remedy = names.length > 0 ? `Use one of: ${names.join(', ')}.` : 'Leave it out of Prefer.'
  const detail = `${route.name} has no valid example of that name. ${remedy}`
  throw refuse('BAD_REQUEST', { detail })
}
