import { checkOptionNames } from '../../../common/error.js'
import { refuse } from '../../../server/failure.js'
import { digest } from '../../../stores/digest.js'
import type { Store } from '../../../stores/store.js'
import { checkPositive } from '../../check-options.js'

/** When failed logins slow an account down, and when they lock it. */
export interface LockoutOptions {
  /** From this many failures on, the next try must wait: 1 second, then 2, 4 … Defaults to 5. */
  readonly backoffAfter?: number
  /** From this many on, it must wait `lockMs`. Defaults to 10. */
  readonly lockAfter?: number
  /** Defaults to 15 minutes. */
  readonly lockMs?: number
}

/** Throttles password guessing per email address, whether or not it has an account. */
export interface Lockout {
  /** Throws a 429, or counts the attempt as failed until `clear`, so parallel guesses count. */
  countAttempt(email: string): Promise<void>
  clear(email: string): Promise<void>
}

interface Failures {
  readonly count: number
  readonly waitUntil: number
}

const DAY_MS = 86_400_000

export function createLockout(store: Store, options: LockoutOptions = {}): Lockout {
  checkOptionNames('The lockout', options, ['backoffAfter', 'lockAfter', 'lockMs'])
  const { backoffAfter = 5, lockAfter = 10, lockMs = 900_000 } = options
  checkPositive('The lockout', { backoffAfter, lockAfter, lockMs })
  const keyOf = async (email: string) => `accounts:failures:${await digest(email)}`

  function waitAfter(count: number): number {
    if (count >= lockAfter) return lockMs
    return count < backoffAfter ? 0 : Math.min(lockMs, 1000 * 2 ** (count - backoffAfter))
  }

  return {
    async countAttempt(email) {
      let leftMs = 0
      const tryOnce = (before: Failures = { count: 0, waitUntil: 0 }): Failures => {
        leftMs = before.waitUntil - Date.now()
        if (leftMs > 0) return before
        const count = before.count + 1
        const waitMs = waitAfter(count)
        // 0 instead of now, which an instance with a slower clock would see as in the future.
        return { count, waitUntil: waitMs && Date.now() + waitMs }
      }
      await store.update(await keyOf(email), tryOnce, { ttlMs: lockMs + DAY_MS })
      if (leftMs <= 0) return
      const seconds = Math.ceil(leftMs / 1000)
      throw refuse('RATE_LIMITED', {
        detail: `Too many failed attempts. Try again in ${seconds} s.`,
        headers: { 'retry-after': `${seconds}` },
      })
    },
    clear: async (email) => store.delete(await keyOf(email)),
  }
}
