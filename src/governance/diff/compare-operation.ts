import { responseFor } from '../../contract/status.js'
import type { ListedOperation } from '../../openapi/normalize/index.js'
import { isExtension } from '../../openapi/normalize/json.js'
import { compareAuth } from './compare-auth.js'
import { compareBodies } from './compare-bodies.js'
import { compareFields } from './compare-fields.js'
import { addressOf, compareServers, compareTerms } from './compare-terms.js'
import { validExample } from './example.js'
import { type Both, both, type Exchange, otherThan, type Tools } from './exchange.js'
import type { Report } from './finding.js'
import { type Reading, requestOf, responseOf } from './message.js'
import type { OperationPair } from './pair-operations.js'
import type { Part, Side } from './values/universe.js'

/** What the comparison of every operation shares. */
export interface Comparison {
  readonly readings: Both<Reading>
  readonly tools: Readonly<Record<Part, Tools>>
}

/** One operation that both documents have, or the one that has it standing in for both. */
interface Scene extends Comparison {
  readonly operations: Both<ListedOperation>
  /** Whose description requests go by. */
  readonly caller: Side
  readonly report: Report
}

export function compareOperation(
  pair: OperationPair,
  comparison: Comparison,
  report: Report,
): void {
  const { base, revision, isOutgoing } = pair
  if (!base) {
    const at = { side: 'revision', pointer: revision?.pointer ?? '' } as const
    report({ rule: 'operation-added', level: 'safe', place: 'operation', text: 'was added', at })
  } else if (!revision) {
    const readings = both(() => comparison.readings.base)
    const request = requestExchange({
      ...comparison,
      readings,
      operations: both(() => base),
      caller: 'base',
      report,
    })
    const text = base.operation.deprecated ? 'was removed, after it was deprecated' : 'was removed'
    const at = { side: 'base', pointer: base.pointer } as const
    report({
      rule: 'operation-removed',
      level: 'breaking',
      place: 'operation',
      text,
      at,
      example: validExample(request, 'base'),
    })
  } else {
    compareKept({
      ...comparison,
      operations: { base, revision },
      caller: isOutgoing ? 'revision' : 'base',
      report,
    })
  }
}

function compareKept(scene: Scene): void {
  const { operations, readings, report } = scene
  const request = requestExchange(scene)
  compareAuth(
    operations,
    both((side) => readings[side].document),
    request,
  )
  compareFields(request)
  compareBodies(request)
  compareResponses(scene)
  compareTerms(operations, report)
  const own = both(
    (side) => operations[side].operation.servers ?? operations[side].pathItem.servers,
  )
  if (!own.base && !own.revision) return
  const addresses = both((side) =>
    (own[side] ?? readings[side].document.servers ?? []).map(addressOf),
  )
  compareServers(addresses, operations.revision.pointer, report)
}

function requestExchange({ operations, readings, tools, caller, report }: Scene): Exchange {
  const { method, path } = operations[caller]
  const messages = both((side) => requestOf(operations[side], readings[side]))
  return {
    ...tools.request,
    part: 'request',
    place: 'request',
    messages,
    sender: caller,
    head: { method, path },
    report,
  }
}

function compareResponses(scene: Scene): void {
  const { operations, report } = scene
  const keys = both((side) =>
    Object.keys(operations[side].operation.responses).filter((key) => !isExtension(key)),
  )
  for (const key of new Set([...keys.base, ...keys.revision])) {
    const { base, revision } = both((side) => keyFor(key, keys[side]))
    if (base && revision) {
      const exchange = responseExchange(scene, key, { base, revision })
      compareFields(exchange)
      compareBodies(exchange)
      continue
    }
    const side = base ? 'base' : 'revision'
    const alone = {
      ...scene,
      operations: both(() => operations[side]),
      readings: both(() => scene.readings[side]),
    }
    const exchange = responseExchange(
      alone,
      key,
      both(() => key),
    )
    const site = { place: exchange.place, at: exchange.messages[side].at }
    const isSuccess = key.startsWith('2')
    // A range that gives way to one of its statuses has only become more precise.
    const isNarrowed = key.endsWith('XX') && keys.revision.some((other) => other[0] === key[0])
    if (!base) {
      const level = scene.caller === 'base' ? 'warning' : 'safe'
      report({
        ...site,
        rule: isSuccess ? 'response-status-added' : 'response-error-added',
        level,
        text: 'was added',
      })
    } else if (isSuccess && !isNarrowed) {
      report({
        ...site,
        rule: 'response-status-removed',
        level: 'breaking',
        text: 'was removed',
        example: validExample(exchange, 'base'),
      })
    } else
      report({
        ...site,
        rule: isSuccess ? 'response-range-narrowed' : 'response-error-removed',
        level: 'safe',
        text: 'was removed',
      })
  }
}

/** The key of `responses` that describes a status, a range or `default`. */
function keyFor(key: string, keys: readonly string[]): string | undefined {
  if (keys.includes(key)) return key
  if (key === 'default') return undefined
  const named = Object.fromEntries(keys.map((one) => [one, one]))
  return responseFor(named, key.endsWith('XX') ? Number(`${key[0]}99`) : Number(key))
}

function responseExchange(
  { operations, readings, tools, caller, report }: Scene,
  key: string,
  keys: Both<string>,
): Exchange {
  const messages = both((side) => responseOf(operations[side], keys[side], readings[side]))
  const status = key === 'default' ? 500 : Number(key.replace('XX', '00'))
  return {
    ...tools.response,
    part: 'response',
    place: `response ${key}`,
    messages,
    sender: otherThan(caller),
    head: { status },
    report,
  }
}
