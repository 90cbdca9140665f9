import type { Idempotency } from '../contract/policies/policies.js'
import type { Route } from '../contract/route.js'
import type { Exchange } from '../server/exchange.js'
import { fail, refuse } from '../server/failure.js'
import type { RunGuards } from '../server/handlers/layers.js'
import type { Interceptor } from '../server/steps.js'
import type { Outgoing } from '../server/transport.js'
import { digest } from '../stores/digest.js'
import { callerOf } from './caller.js'
import type { Enforcer } from './enforcer.js'
import { fingerprint } from './fingerprint.js'
import { holdLease } from './lease.js'
import { fromStored, type StoredReply, toStored } from './stored-reply.js'

/** The state of the first call with a key. `over` without `reply`: it could not be stored. */
interface Attempt {
  readonly fingerprint: string
  readonly over?: true
  readonly reply?: StoredReply
}

const DAY_MS = 86_400_000

/** After these statuses the key is released, so that the client can retry with it. */
const isRetryable = (status: number): boolean =>
  status >= 500 || [401, 403, 408, 429].includes(status)

export function replayRepeats(route: Route, enforcer: Enforcer, runGuards: RunGuards): Interceptor {
  const { required = false, ttlMs = DAY_MS }: Idempotency = Object(route.idempotent)

  return async (exchange, next) => {
    const key = keyOf(exchange, required)
    if (key === undefined) return next()
    // A route without auth may still tell its callers apart by a credential.
    const credential = exchange.user ? undefined : exchange.header('authorization')
    const scope = [route.method, route.path, callerOf(exchange, enforcer), credential, key]
    const storeKey = `idempotency:${await digest(JSON.stringify(scope))}`
    const attempt: Attempt = { fingerprint: await fingerprint(exchange) }

    const lease = await holdLease(enforcer, storeKey, attempt)
    if (!lease) {
      const replay = answerRepeat(attempt, await enforcer.store.get<Attempt>(storeKey))
      return (await runGuards(exchange)) ?? replay
    }
    const outgoing = await next()
    if (isRetryable(outgoing.status)) await lease.end()
    else {
      const reply = await toStored(outgoing).catch(() => undefined)
      await lease.end({ value: { ...attempt, over: true, reply }, ttlMs })
    }
    return outgoing
  }
}

function keyOf({ incoming }: Exchange, required: boolean): string | undefined {
  // The IETF's draft has the key in quotes. Most clients send it bare.
  const key = incoming.header('idempotency-key')?.replace(/^"(.*)"$/, '$1')
  if (key === undefined ? !required : key.length >= 1 && key.length <= 255) return key
  throw refuse('VALIDATION_FAILED', {
    detail: 'The request does not match the contract.',
    issues: [{ in: 'headers', path: ['Idempotency-Key'], message: 'Expected 1 to 255 characters' }],
  })
}

/** `first` is undefined if that call has just failed, in which case the client should retry. */
function answerRepeat(repeat: Attempt, first: Attempt | undefined): Outgoing {
  if (first && first.fingerprint !== repeat.fingerprint) {
    const detail = 'This Idempotency-Key was used for another request. Send a new one.'
    throw fail('IDEMPOTENCY_KEY_REUSED', undefined, { detail })
  }
  if (first?.reply) return fromStored(first.reply, { 'idempotent-replayed': 'true' })
  const options = first?.over
    ? { detail: 'The first call is over, but its reply was a stream or too large to keep.' }
    : { detail: 'The first call with this key is still running.', headers: { 'retry-after': '1' } }
  throw fail('IDEMPOTENCY_KEY_IN_USE', undefined, options)
}
