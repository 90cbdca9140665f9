import type { Side } from '../values/schema-pool.js'
import { credentialFields } from './compare-auth.js'
import { type Both, both, type Exchange, type OperationComparison, otherThan } from './exchange.js'
import { requestOf, responseOf } from './message.js'
import { spreadObjects } from './spread-objects.js'

export function requestExchange({
  operations,
  sides,
  tools,
  caller,
  report,
}: OperationComparison): Exchange {
  const { method, path } = operations[caller]
  const written = both((side) => ({
    ...requestOf(operations[side], sides[side]),
    credentials: credentialFields(operations[side], sides[side].document),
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
  { operations, sides, tools, caller, report }: OperationComparison,
  key: string,
  keys: Both<string>,
): Exchange {
  const messages = both((side) => responseOf(operations[side], keys[side], sides[side]))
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

/** One document's response compared with itself, to read it or to build an example of it. */
export function oneSidedResponse(
  comparison: OperationComparison,
  side: Side,
  key: string,
): Exchange {
  const operations = both(() => comparison.operations[side])
  const sides = both(() => comparison.sides[side])
  return responseExchange({ ...comparison, operations, sides }, key, { base: key, revision: key })
}
