import { cookieWriter } from '../../auth/cookie.js'
import { invalidOption } from '../../common/error.js'
import type { MaybePromise } from '../../common/maybe-promise.js'
import { findCookie } from '../../server/auth/credentials.js'
import { refuseCrossSite } from '../../server/auth/csrf.js'
import type { Exchange, RequestInfo } from '../../server/exchange.js'
import { refuse } from '../../server/failure.js'
import type { Interceptor } from '../../server/steps.js'
import type { Incoming, Outgoing } from '../../server/transport.js'
import { returnPath } from '../../wire/return-path.js'
import { escapeMarkup } from '../escape.js'
import type { Gate, Visitor } from './gates.js'

/** Where a host keeps visitors' answers, as each gate's `persist` asks. */
export interface GateStore {
  has(gate: Gate, visitor: Visitor): MaybePromise<boolean>
  keep(gate: Gate, request: RequestInfo): MaybePromise<void>
}

/** On a 403, names the gate that gave it. */
export const GATE_HEADER = 'tenon-gate'

/** A yes is posted to this, followed by the gate's name. */
export const GATE_PATH = '/_gates/'

/** A cookie for each gate. It needs no signature: a visitor could as well press the button. */
export const cookieStore: GateStore = {
  has: ({ name }, { header }) => findCookie(`gate-${name}`, header('cookie')) === 'yes',
  keep({ name, persist }, { request, setCookie }) {
    const write = cookieWriter(`gate-${name}`, { secure: request.url.startsWith('https:') })
    setCookie(write('yes', typeof persist === 'object' ? persist.maxAgeMs : undefined))
  },
}

/** Gates by name. One answer serves all the gates of a name, so they must ask the same. */
export function gatesByName(gates: readonly Gate[]): ReadonlyMap<string, Gate> {
  const named = new Map(gates.map((gate) => [gate.name, gate]))
  const terms = (gate: Gate | undefined): string => JSON.stringify([gate?.message, gate?.persist])
  const odd = gates.find((gate) => terms(gate) !== terms(named.get(gate.name)))
  if (!odd) return named
  throw invalidOption(`Two different gates are named "${odd.name}". Rename one.`)
}

/** Stands in a route's own pipeline, so that its data is held back as its page is. */
export function keepGates(gates: readonly Gate[], store: GateStore): Interceptor {
  return async (exchange, next) => {
    for (const gate of gates) {
      if ((await gate.precheck?.(exchange)) === true) continue
      if (gate.persist && (await store.has(gate, exchange))) continue
      throw refuse('FORBIDDEN', { detail: gate.message, headers: { [GATE_HEADER]: gate.name } })
    }
    const outgoing = await next()
    // A shared cache would give it to visitors who have not passed.
    outgoing.headers['cache-control'] = 'private, no-cache'
    return outgoing
  }
}

/** A gate's question, as markup that needs no script. */
export function promptFor(gate: Gate, { basePath = '', path, query }: Incoming): string {
  const back = `redirect=${encodeURIComponent(basePath + path + (query && `?${query}`))}`
  const withBack = (url: string): string =>
    escapeMarkup(url + (url.includes('?') ? '&' : '?') + back)
  const label = escapeMarkup(gate.label ?? 'Continue')
  const action = withBack(basePath + GATE_PATH + gate.name)
  const way = gate.login
    ? `<a href="${withBack(gate.login)}">${label}</a>`
    : gate.persist && `<form method="post" action="${action}"><button>${label}</button></form>`
  return `<section data-gate="${gate.name}"><p>${escapeMarkup(gate.message)}</p>${way ?? ''}</section>`
}

/** Keeps a visitor's yes, and sends them back to the page. */
export async function acceptGate(
  gate: Gate,
  store: GateStore,
  exchange: Exchange,
): Promise<Outgoing> {
  // Another site must not give consent in a visitor's name.
  if (exchange.crossSite) throw refuseCrossSite()
  await store.keep(gate, exchange)
  const { query, basePath = '' } = exchange.incoming
  const location = returnPath(new URLSearchParams(query).get('redirect'), `${basePath}/`)
  return { status: 303, headers: { location }, body: null }
}
