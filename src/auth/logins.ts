import type { Store } from '../stores/store.js'
import { randomToken } from './secrets.js'

/** Ties a session or a family of tokens to its user. */
export interface Login {
  readonly userId: string
  readonly epoch: string
}

/** Revokes all of a user's logins at once, without keeping a list of them. */
export interface Logins {
  begin(userId: string): Promise<Login>
  isCurrent(login: Login): Promise<boolean>
  endAll(userId: string | number): Promise<void>
}

/**
 * A login is valid while its user's epoch is unchanged. Revoking deletes the epoch, so a store that
 * loses a record logs a user out and never restores a revoked login.
 */
export function createLogins(store: Store, namespace: string, lifetimeMs: number): Logins {
  const keyOf = (userId: string | number): string => `${namespace}:epoch:${userId}`
  return {
    async begin(userId) {
      const keep = (epoch: string | undefined): string => epoch ?? randomToken()
      const epoch = await store.update(keyOf(userId), keep, { ttlMs: lifetimeMs })
      return { userId, epoch: epoch as string }
    },
    isCurrent: async ({ userId, epoch }) => (await store.get(keyOf(userId))) === epoch,
    endAll: (userId) => store.delete(keyOf(userId)),
  }
}
