import type { ListedOperation } from '../../../openapi/normalize/index.js'
import type { Report } from '../findings/finding.js'
import type { Part, Side } from '../values/universe.js'
import { credentialFields } from './compare-auth.js'
import { type Both, both, type Exchange, otherThan, type Tools } from './exchange.js'
import { type Reading, requestOf, responseOf } from './message.js'
import { spreadObjects } from './spread-objects.js'

/** What the comparison of every operation shares. */
export interface Comparison {
  readonly readings: Both<Reading>
  readonly tools: Readonly<Record<Part, Tools>>
}

/** One operation that both documents have, or the one that has it standing in for both. */
export interface Scene extends Comparison {
  readonly operations: Both<ListedOperation>
  /** Whose description requests go by. */
  readonly caller: Side
  readonly report: Report
}

export function requestExchange({ operations, readings, tools, caller, report }: Scene): Exchange {
  const { method, path } = operations[caller]
  const written = both((side) => ({
    ...requestOf(operations[side], readings[side]),
    credentials: credentialFields(operations[side], readings[side].document),
  }))
  return {
    ...tools.request,
    part: 'request',
    place: 'request',
    messages: spreadObjects(written, tools.request.comparer.space),
    sender: caller,
    head: { method, path },
    report,
  }
}

/** The response with this status, which each side describes under one of `keys`. */
export function responseExchange(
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

/** A response as one side has it, standing in for both. */
export function loneResponse(scene: Scene, side: Side, key: string): Exchange {
  const operations = both(() => scene.operations[side])
  const readings = both(() => scene.readings[side])
  return responseExchange(
    { ...scene, operations, readings },
    key,
    both(() => key),
  )
}
