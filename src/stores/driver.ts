import type { MaybePromise } from '../common/maybe-promise.js'
import type { Count } from './store.js'

/** A write that happens only if the key still holds `expected`. `undefined` means no record. */
export interface Swap {
  readonly expected: string | undefined
  readonly record: string | undefined
  /** Without it, the key keeps its expiry. */
  readonly ttlMs: number | undefined
}

/** The atomic operations that each store backend implements. Keys and records are strings. */
export interface Driver {
  readonly kind: string
  read(key: string): MaybePromise<string | undefined>
  write(key: string, record: string, ttlMs: number | undefined): MaybePromise<unknown>
  swap(key: string, swap: Swap): MaybePromise<boolean>
  take(key: string): MaybePromise<string | undefined>
  /** Returns `undefined`, and changes nothing, if the key holds something other than a counter. */
  increment(key: string, by: number, ttlMs: number | undefined): MaybePromise<Count | undefined>
  /** Like `write`, but may only find out whether the write would succeed. `ping` prefers it. */
  tryWrite?(key: string, record: string, ttlMs: number): MaybePromise<unknown>
  /** Whether any key begins like this. */
  hasKeys?(prefix: string): Promise<boolean>
  close(): MaybePromise<unknown>
}
