/** How long a value lives. */
export interface Expiry {
  /** Milliseconds from now, more than 0. */
  readonly ttlMs?: number
}

/** A counter, just after it was incremented. */
export interface Count {
  readonly count: number
  /** The remaining time to live, if it has an expiry. */
  readonly ttlMs: number | undefined
}

/**
 * A key-value store of JSON, shared by every instance of a server. Each method is atomic. While the
 * backend is down, each rejects promptly with a `TenonError` whose code is `UNAVAILABLE`, which the
 * server turns into a 503.
 */
export interface Store {
  /** `memory`, `sqlite`, `postgres` or `redis`. */
  readonly kind: string
  get<T = unknown>(key: string): Promise<T | undefined>
  /** Without `ttlMs`, the value stays until it is deleted. */
  set(key: string, value: unknown, expiry?: Expiry): Promise<void>
  /** Sets a key only if it has no value. Of concurrent callers, exactly one gets `true`. */
  add(key: string, value: unknown, expiry?: Expiry): Promise<boolean>
  /** Reads and deletes. Of concurrent callers, exactly one gets the value. */
  take<T = unknown>(key: string): Promise<T | undefined>
  delete(key: string): Promise<void>
  /**
   * Replaces a value with the result of `change`, and returns it; `undefined` deletes the key.
   * `change` is retried after a concurrent write, so only its last run counts. Without `ttlMs`, the
   * key keeps its current expiry.
   */
  update<T>(
    key: string,
    change: (current: T | undefined) => T | undefined,
    expiry?: Expiry,
  ): Promise<T | undefined>
  /** Adds `by`, 1 by default. `ttlMs` counts from the call that creates the counter. */
  increment(key: string, options?: Expiry & { readonly by?: number }): Promise<Count>
  /** Rejects unless the store can be written to or, with `readOnly`, read from. */
  ping(options?: { readonly readOnly?: boolean }): Promise<void>
  close(): Promise<void>
  /** Whether any key begins like this. It may read every key, so it is for start-up. */
  '~hasKeys'?(prefix: string): Promise<boolean>
}
