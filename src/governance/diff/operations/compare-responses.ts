import { isExtension } from '../../../common/json.js'
import { responseFor } from '../../../contract/status.js'
import { having } from '../../../sampling/cases.js'
import type { Subschema } from '../../../schema/json-schema/json-schema.js'
import { tagsOf } from '../values/disjoint.js'
import { compareBodies } from './compare-bodies.js'
import { compareFields } from './compare-fields.js'
import { validExample } from './example.js'
import { type Both, both, type Exchange, type Scene } from './exchange.js'
import { loneResponse, responseExchange } from './scene.js'

/** The keys of `responses`: statuses, ranges and `default`. */
type Keys = Both<readonly string[]>

export function compareResponses(scene: Scene, request: Exchange): void {
  const keys = both((side) =>
    Object.keys(scene.operations[side].operation.responses).filter((key) => !isExtension(key)),
  )
  for (const key of new Set([...keys.base, ...keys.revision])) {
    const { base, revision } = both((side) => keyFor(key, keys[side]))
    const exchange = base && revision && responseExchange(scene, key, { base, revision })
    // A new status whose body is not described is not the fallback with its body taken away.
    const isBare = exchange && base !== key && exchange.messages.revision.content.size === 0
    if (!revision) reportRemoved(key, keys, scene)
    else if (!exchange || (isBare && exchange.messages.base.content.size > 0))
      reportAdded(key, scene, request)
    else {
      compareFields(exchange)
      compareBodies(exchange)
    }
  }
  if (scene.caller === 'base') reportMovedErrors(keys, scene)
}

/** The key of `responses` that describes a status, a range or `default`. */
function keyFor(key: string, keys: readonly string[]): string | undefined {
  if (keys.includes(key)) return key
  if (key === 'default') return undefined
  const named = Object.fromEntries(keys.map((one) => [one, one]))
  return responseFor(named, key.endsWith('XX') ? Number(`${key[0]}99`) : Number(key))
}

function reportAdded(key: string, scene: Scene, request: Exchange): void {
  const { place, messages } = loneResponse(scene, 'revision', key)
  const isMet = scene.caller === 'base' && !refusesOnlyNewInput(key, scene, request)
  scene.report({
    rule: /^[23]/.test(key) ? 'response-status-added' : 'response-error-added',
    level: isMet ? 'warning' : 'safe',
    place,
    text: 'was added',
    at: messages.revision.at,
  })
}

/** Whether a status came with the kind of input that it refuses, which earlier callers do not send. */
function refusesOnlyNewInput(status: string, scene: Scene, { messages }: Exchange): boolean {
  const has = both((side): Record<string, boolean> => {
    const { fields, content } = messages[side]
    const { security = [], operation } = scene.operations[side]
    const hasAuth = security.some((needs) => Object.keys(needs).length > 0)
    const successes = Object.keys(operation.responses).filter((key) => key.startsWith('2'))
    return {
      400: fields.size + content.size > 0,
      401: hasAuth,
      403: hasAuth,
      406: successes.some((key) => loneResponse(scene, side, key).messages[side].content.size > 1),
      413: content.size > 0,
      415: content.size > 0,
    }
  })
  return has.revision[status] === true && !has.base[status]
}

function reportRemoved(key: string, keys: Keys, scene: Scene): void {
  const exchange = loneResponse(scene, 'base', key)
  const where = { place: exchange.place, at: exchange.messages.base.at, text: 'was removed' }
  // An operation that never answers 2XX succeeds by redirecting.
  const isSuccess = key[0] === (keys.base.some((one) => one[0] === '2') ? '2' : '3')
  // A range that gives way to one of its statuses has only become more precise.
  const isNarrowed = key.endsWith('XX') && keys.revision.some((other) => other[0] === key[0])
  if (isSuccess && !isNarrowed) {
    const example = validExample(exchange, 'base')
    scene.report({ ...where, rule: 'response-status-removed', level: 'breaking', example })
  } else {
    const rule = isSuccess ? 'response-range-narrowed' : 'response-error-removed'
    scene.report({ ...where, rule, level: 'safe' })
  }
}

/** A caller knows an error by its status and its `code`, so one that moves is no longer known. */
function reportMovedErrors(keys: Keys, scene: Scene): void {
  const errors = both((side) =>
    keys[side]
      .filter((key) => /^[45]\d\d$/.test(key))
      .flatMap((key) => errorsOf(loneResponse(scene, side, key), key)),
  )
  const onlyIn = (own: NamedError[], others: NamedError[]): NamedError[] =>
    own.filter((one) => !others.some(({ code, key }) => code === one.code && key === one.key))
  const lost = onlyIn(errors.base, errors.revision)
  for (const { code, key, exchange, media, schema } of onlyIn(errors.revision, errors.base)) {
    const earlier = lost.find((one) => one.code === code)
    if (!earlier) continue
    const body = exchange.comparer.sampler.find([schema, having('code', { const: code })])
    scene.report({
      rule: 'response-error-moved',
      level: 'breaking',
      place: `error ${code}`,
      text: `changed its status from ${earlier.key} to ${key}`,
      at: exchange.messages.revision.at,
      example: validExample(exchange, 'revision', { media, body }),
    })
  }
}

/** An alternative of an error response that has a `code` of its own. */
interface NamedError {
  readonly code: unknown
  readonly key: string
  readonly exchange: Exchange
  readonly media: string
  readonly schema: Subschema
}

function errorsOf(exchange: Exchange, key: string): NamedError[] {
  const { space } = exchange.comparer
  return [...exchange.messages.base.content].flatMap(([media, { schema }]) =>
    space.casesOf([schema]).flatMap((one) => {
      const codes = tagsOf(one, space).get('code')
      return codes?.length === 1 ? { code: codes[0], key, exchange, media, schema } : []
    }),
  )
}
