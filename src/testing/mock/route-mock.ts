import { TenonError } from '../../common/error.js'
import { member } from '../../common/json.js'
import type { Media } from '../../contract/body.js'
import type { Contract } from '../../contract/contract.js'
import type { Route } from '../../contract/route.js'
import { challengeFor } from '../../server/auth/credentials.js'
import { Failure, refuse } from '../../server/failure.js'
import type { AnyCall } from '../../server/handlers/handler-types.js'
import type { AnyReply } from '../../server/response/reply-types.js'
import { acceptable } from '../../wire/accept.js'
import { hasNoBody } from '../../wire/call/read-response.js'
import { contentTypeFor } from '../../wire/media-type.js'
import { passes, sampleOf } from '../values/sample.js'
import { generateBody, generateScript, play } from './bodies.js'
import { echo } from './echo.js'
import { MOCK_HEADER, type ReplySource } from './marker.js'
import { type Outcome, outcomeOf, statusesOf } from './outcome.js'
import { type Preferences, readPrefer } from './prefer.js'
import { exampleStatuses, isExampleOf, validExamples } from './reply-examples.js'
import { generateHeaders, locate } from './reply-headers.js'
import { mockSocket } from './socket.js'

/** What the routes of one mock have in common. */
interface MockSettings {
  readonly contract: Contract
  readonly seed: number | string
  readonly streamPauseMs: number
}

interface Wanted extends Preferences {
  readonly status: number
  readonly media: Media
}

/** Answers for one route. What it makes up is made on first use, and kept. */
export class RouteMock {
  readonly #route: Route
  readonly #settings: MockSettings
  readonly #made = new Map<string, Promise<unknown>>()

  constructor(route: Route, settings: MockSettings) {
    this.#route = route
    this.#settings = settings
  }

  async answer(call: AnyCall): Promise<AnyReply> {
    try {
      return await this.#answer(call, readPrefer(call.header('prefer')))
    } catch (error) {
      if (!(error instanceof TenonError && error.code === 'NO_SAMPLE')) throw error
      const remedy = 'Give the route an example or an override.'
      const detail = `The mock has no reply for ${this.#route.name}. ${error.message} ${remedy}`
      throw new Failure('server', 'INTERNAL', { detail })
    }
  }

  async #answer(call: AnyCall, prefer: Preferences): Promise<AnyReply> {
    const { contract, seed, streamPauseMs } = this.#settings
    const route = this.#route
    const outcome = outcomeOf(route, prefer.code ?? `${this.#usualStatus(prefer.example)}`)
    if (outcome.kind !== 'response') throw await this.#failure(outcome, prefer)
    if (route.socket) return { status: 200, body: mockSocket(route, `${seed}`, streamPauseMs) }

    const { status, response } = outcome
    const declared = await this.#once(`${status} headers`, (key) =>
      generateHeaders(contract, response, key),
    )
    const offered = hasNoBody(status) ? [] : (response.body?.media ?? [])
    const media = acceptable(offered, call.header('accept'))[0] ?? offered[0]
    const [source, body] = media ? await this.#body(call, { ...prefer, status, media }) : []
    const type = media && offered.length > 1 && { 'content-type': contentTypeFor(media, body) }
    const location = status === 201 && (await locate(response, declared, { call, body }))
    return {
      status,
      body,
      headers: { ...declared, ...location, ...type, [MOCK_HEADER]: source ?? 'generated' },
    }
  }

  #usualStatus(example: string | undefined): number {
    const route = this.#route
    if (example === undefined) return statusesOf(route)[0] ?? this.#cannotAnswer()
    const statuses = exampleStatuses(this.#settings.contract, route)
    return statuses.get(example) ?? this.#noExample([...statuses.keys()])
  }

  async #body(call: AnyCall, wanted: Wanted): Promise<[ReplySource, unknown]> {
    const { contract, streamPauseMs: pauseMs } = this.#settings
    const { status, media, example: name } = wanted
    const key = `${status} ${media.mediaType}`
    if (media.flow) {
      const script = await this.#once(key, (seed) => generateScript(media, seed))
      const { lastEventId, signal } = call
      return ['generated', play(script, { pauseMs, lastEventId, signal })]
    }

    const examples = await this.#once(`${key} examples`, () =>
      validExamples(contract, { route: this.#route, status, media }),
    )
    if (name !== undefined) {
      const named = examples.find((one) => one.name === name)
      return [
        'example',
        (named ?? this.#noExample(examples.flatMap((one) => one.name ?? []))).value,
      ]
    }
    const example = examples.find((one) => isExampleOf(one, call)) ?? examples[0]
    if (example && wanted.dynamic !== 'true') return ['example', example.value]
    const made = await this.#once(key, (seed) => generateBody(media, seed))
    return ['generated', media.schema && status < 300 ? await echo(made, media.schema, call) : made]
  }

  async #failure(
    outcome: Extract<Outcome, { code: string }>,
    prefer: Preferences,
  ): Promise<Failure> {
    const { contract } = this.#settings
    const { errors, examples } = this.#route
    const example = prefer.example === undefined ? undefined : examples?.[prefer.example]?.response
    const stated = String(member(example?.body, 'code'))
    const code = errors[stated]?.status === outcome.status ? stated : outcome.code
    const schema = outcome.kind === 'route' ? errors[code]?.data : undefined
    const given = member(example?.body, 'data')
    const data =
      given !== undefined && (await passes(schema, given))
        ? given
        : schema && (await this.#once(code, (seed) => sampleOf(schema, seed)))

    const challenges = Object.entries(contract.security).map((one) => challengeFor(...one))
    const headers = {
      [MOCK_HEADER]: 'generated',
      ...(outcome.status === 401 && challenges[0] && { 'www-authenticate': challenges.join(', ') }),
      ...([429, 503].includes(outcome.status) && { 'retry-after': '1' }),
    }
    return new Failure(outcome.kind, code, { data, headers })
  }

  #once<T>(key: string, make: (seed: string) => Promise<T>): Promise<T> {
    if (!this.#made.has(key)) {
      this.#made.set(key, make(`${this.#settings.seed} ${this.#route.name} ${key}`))
    }
    return this.#made.get(key) as Promise<T>
  }

  #noExample(names: readonly string[]): never {
    const remedy = names.length > 0 ? `Use one of: ${names.join(', ')}.` : 'Leave it out of Prefer.'
    const detail = `${this.#route.name} has no valid example of that name. ${remedy}`
    throw refuse('BAD_REQUEST', { detail })
  }

  #cannotAnswer(): never {
    throw new TenonError('NO_SAMPLE', 'It declares only interim responses.')
  }
}
