import type { Contract } from '../../contract/contract.js'
import { findCookie } from '../../server/auth/credentials.js'
import type { Exchange } from '../../server/exchange.js'
import { refuse } from '../../server/failure.js'
import { digest } from '../../stores/digest.js'
import type { Store } from '../../stores/store.js'
import { callerOf } from '../shared/caller.js'
import type { Enforcer } from '../shared/enforcer.js'
import type { Attempt } from './attempt.js'

export const KEY_PREFIX = 'idempotency:'

/** An `Idempotency-Key` together with its route and its caller, as names in a store. */
export interface ScopedKey {
  readonly name: string
  /** The name in the first release, which knew of no organisation and no guest's session. */
  readonly oldName: string
}

/** As a store holds it. The first release did not write `scoped`. */
export type StoredAttempt = Attempt & { readonly scoped?: true }

/** The key of a call, if it has one. Throws if it is invalid, or `required` and absent. */
export async function keyOf(
  exchange: Exchange,
  enforcer: Enforcer,
  required: boolean,
): Promise<ScopedKey | undefined> {
  const { route, user, header } = exchange
  // The IETF's draft has the key in quotes. Most clients send it bare.
  const key = header('idempotency-key')?.replace(/^"(.*)"$/, '$1')
  if (key === undefined && !required) return undefined
  if (!key || key.length > 255) {
    throw refuse('VALIDATION_FAILED', {
      detail: 'The request does not match the contract.',
      issues: [
        { in: 'headers', path: ['Idempotency-Key'], message: 'Expected 1 to 255 characters' },
      ],
    })
  }
  const nameFor = async (...caller: unknown[]): Promise<string> =>
    KEY_PREFIX + (await digest(JSON.stringify([route?.method, route?.path, ...caller, key])))

  const caller = callerOf(exchange, enforcer)
  const oldName = await nameFor(caller, user ? undefined : header('authorization'))
  if (user) {
    const { organizationId } = user as { organizationId?: unknown }
    const hasOne = organizationId !== undefined && organizationId !== null
    return { oldName, name: hasOne ? await nameFor(caller, `in:${organizationId}`) : oldName }
  }
  // A phone changes its address between two tries, and many guests may share one.
  const session = sessionOf(exchange, enforcer.contract)
  return { oldName, name: session ? await nameFor('guest', session) : oldName }
}

/** What follows the random id in a cookie of `createSessions`. It changes when the secret does. */
const SIGNATURE = /(?<=^[\w-]{43})\.[\w-]{43}$/

/** The credentials that tell one guest from another, on a route that does not authenticate them. */
function sessionOf({ header }: Exchange, { security }: Contract): unknown[] | undefined {
  const given = Object.values(security).flatMap((scheme) => {
    if (scheme.type !== 'apiKey' || scheme.in === 'query') return []
    const { name } = scheme
    const value = scheme.in === 'cookie' ? findCookie(name, header('cookie')) : header(name)
    if (!value) return []
    return [[name, typeof value === 'string' ? value.replace(SIGNATURE, '') : header('cookie')]]
  })
  const authorization = header('authorization')
  return given.length > 0 || authorization ? [authorization, ...given.sort()] : undefined
}

/** What the first release stored under a key's old name. A newer record there is another caller's. */
export async function oldAttempt(store: Store, key: ScopedKey): Promise<Attempt | undefined> {
  if (key.oldName === key.name) return undefined
  const found = await store.get<StoredAttempt>(key.oldName)
  return found?.scoped ? undefined : found
}
