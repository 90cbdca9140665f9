import type { Side } from '../values/universe.js'
import { credentialFields } from './compare-auth.js'
import { type Both, both, type Exchange, otherThan, type Scene } from './exchange.js'
import { requestOf, responseOf } from './message.js'
import { spreadObjects } from './spread-objects.js'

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

/** One document's response compared with itself, to read it or to build an example of it. */
export function loneResponse(scene: Scene, side: Side, key: string): Exchange {
  const operations = both(() => scene.operations[side])
  const readings = both(() => scene.readings[side])
  return responseExchange({ ...scene, operations, readings }, key, { base: key, revision: key })
}
