import { checkOptionNames, invalidOption, unavailable } from '../common/error.js'
import type { Driver, Swap } from './driver.js'
import { storeFromDriver } from './driver-store.js'
import { COUNTER } from './record.js'
import type { Count, Store } from './store.js'

/** Options of `memoryStore`. */
export interface MemoryStoreOptions {
  /** Defaults to 100,000. */
  readonly maxEntries?: number
  /** The maximum total length of all keys and values. Defaults to 64 Mi. */
  readonly maxCharacters?: number
}

/**
 * An in-process store. When full, it evicts expired values, then the least recently used values
 * that have an expiry. A value without an expiry is never evicted.
 */
export function memoryStore(options: MemoryStoreOptions = {}): Store {
  checkOptionNames('memoryStore()', options, ['maxEntries', 'maxCharacters'])
  const { maxEntries = 100_000, maxCharacters = 64 * 2 ** 20 } = options
  if (!(maxEntries >= 1 && maxCharacters >= 1)) {
    throw invalidOption('Give memoryStore() limits that are numbers, 1 or more.')
  }
  return storeFromDriver(new MemoryDriver({ maxEntries, maxCharacters }))
}

interface Entry {
  readonly record: string
  readonly expiresAt: number
}

const SWEEP_INTERVAL_MS = 1000

const full = (): Error =>
  unavailable('The memory store is full. Raise its limits, or set REDIS_URL.')

class MemoryDriver implements Driver {
  readonly kind = 'memory'
  readonly #limits: Required<MemoryStoreOptions>
  /** Least recently used first. */
  readonly #expiring = new Map<string, Entry>()
  readonly #permanent = new Map<string, Entry>()
  #size = 0
  #sweptAt = 0

  constructor(limits: Required<MemoryStoreOptions>) {
    this.#limits = limits
  }

  read(key: string): string | undefined {
    return this.#touch(key)?.record
  }

  write(key: string, record: string, ttlMs: number | undefined): void {
    this.#put(key, { record, expiresAt: Date.now() + (ttlMs ?? Infinity) })
  }

  swap(key: string, { expected, record, ttlMs }: Swap): boolean {
    const entry = this.#touch(key)
    if (entry?.record !== expected) return false
    if (record === undefined) this.#remove(key)
    else if (entry && !ttlMs) this.#put(key, { ...entry, record })
    else this.write(key, record, ttlMs)
    return true
  }

  take(key: string): string | undefined {
    const record = this.read(key)
    this.#remove(key)
    return record
  }

  increment(key: string, by: number, ttlMs: number | undefined): Count | undefined {
    const now = Date.now()
    const { record = `${COUNTER}0`, expiresAt = now + (ttlMs ?? Infinity) } = this.#touch(key) ?? {}
    if (!record.startsWith(COUNTER)) return undefined
    const count = Number(record.slice(COUNTER.length)) + by
    this.#put(key, { record: COUNTER + count, expiresAt })
    return { count, ttlMs: expiresAt === Infinity ? undefined : expiresAt - now }
  }

  /** Evicts nothing, since a health check must not cost anyone a session. */
  tryWrite(key: string, record: string): void {
    const { maxEntries, maxCharacters } = this.#limits
    let missing = this.#size + key.length + record.length - maxCharacters
    for (const [name, entry] of this.#expiring) {
      if (missing <= 0) break
      missing -= name.length + entry.record.length
    }
    if (missing > 0 || this.#permanent.size >= maxEntries) throw full()
  }

  close(): void {}

  #touch(key: string): Entry | undefined {
    const entry = this.#expiring.get(key)
    if (!entry) return this.#permanent.get(key)
    if (entry.expiresAt <= Date.now()) return void this.#remove(key)
    this.#expiring.delete(key)
    this.#expiring.set(key, entry)
    return entry
  }

  #put(key: string, entry: Entry): void {
    const previous = this.#remove(key)
    const fits = this.#makeRoom(key.length + entry.record.length)
    const kept = fits ? entry : previous
    if (kept) {
      const entries = kept.expiresAt === Infinity ? this.#permanent : this.#expiring
      entries.set(key, kept)
      this.#size += key.length + kept.record.length
    }
    if (!fits) throw full()
  }

  #remove(key: string): Entry | undefined {
    const entry = this.#expiring.get(key) ?? this.#permanent.get(key)
    if (!entry) return undefined
    if (!this.#expiring.delete(key)) this.#permanent.delete(key)
    this.#size -= key.length + entry.record.length
    return entry
  }

  #makeRoom(size: number): boolean {
    const { maxEntries, maxCharacters } = this.#limits
    const fits = (): boolean =>
      this.#expiring.size + this.#permanent.size < maxEntries && this.#size + size <= maxCharacters
    if (fits()) return true
    if (size > maxCharacters) return false
    this.#sweep()
    for (const key of this.#expiring.keys()) {
      if (fits()) break
      this.#remove(key)
    }
    return fits()
  }

  #sweep(): void {
    const now = Date.now()
    if (now - this.#sweptAt < SWEEP_INTERVAL_MS) return
    this.#sweptAt = now
    for (const [key, { expiresAt }] of this.#expiring) if (expiresAt <= now) this.#remove(key)
  }
}
