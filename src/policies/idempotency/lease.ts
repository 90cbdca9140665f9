import type { Enforcer } from '../shared/enforcer.js'

/** How long a key stays taken after the process that holds it has died. */
export const LEASE_MS = 30_000
export const RENEWAL_MS = 5000

interface Outcome {
  readonly value: unknown
  readonly ttlMs: number
}

interface Lease {
  /** Replaces the lease with an outcome, or frees the key. It never rejects. */
  end(outcome?: Outcome): Promise<void>
}

/** Locks a key and renews the lock while this process lives. Returns `undefined` if it is taken. */
export async function holdLease(
  { store, warn }: Enforcer,
  { key, value, onLost }: { key: string; value: object; onLost(): void },
): Promise<Lease | undefined> {
  const held = { ...value, holder: crypto.randomUUID() }
  if (!(await store.add(key, held, { ttlMs: LEASE_MS }))) return undefined

  let wanted: Outcome = { value: held, ttlMs: LEASE_MS }
  let giveUpAt = Infinity

  async function write(): Promise<void> {
    const outcome = wanted
    // After a long outage another call may hold the lease. Its record must not be overwritten.
    const replace = (current: unknown): unknown => {
      if (current === undefined || (current as typeof held).holder === held.holder)
        return outcome.value
      throw LOST
    }
    try {
      await store.update(key, replace, { ttlMs: outcome.ttlMs })
      if (outcome.value !== held) clearInterval(timer)
    } catch (error) {
      if (error === LOST || Date.now() > giveUpAt) clearInterval(timer)
      if (error === LOST) onLost()
      else warn(error, 'The state of an idempotency key could not be stored')
    }
  }

  // Renews the lease. After `end`, it retries the final write if the store was down.
  const timer = setInterval(write, RENEWAL_MS)
  timer.unref?.()
  return {
    end(outcome = { value: undefined, ttlMs: LEASE_MS }) {
      wanted = outcome
      giveUpAt = Date.now() + 10 * LEASE_MS
      return write()
    },
  }
}

const LOST = Symbol('lost')
