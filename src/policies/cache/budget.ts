import type { Store } from '../../stores/store.js'

/** The bytes that are taken, by the time at which they are free again. */
type Ledger = Record<string, number>

/** What a store spends on any entry, besides its key and value. */
const ENTRY_BYTES = 200

/** How long a budget that was full is not asked again. */
const FULL_MS = 1000

/**
 * A number of bytes in a store that all instances draw on. Space comes back when entries expire, so
 * nothing has to be counted out, and a crash can only leave too little in use.
 */
export class Budget {
  readonly #store: Store
  readonly #key: string
  readonly #bytes: number
  /** What this instance has reserved, and how much of that is unused, by time of expiry. */
  readonly #shares = new Map<number, { reserved: number; unused: number }>()
  #fullUntil = 0

  constructor(store: Store, name: string, bytes: number) {
    this.#store = store
    this.#key = `cache-budget:${name}`
    this.#bytes = bytes
  }

  /** Takes the space for an entry. Returns false if there is none. */
  async take(bytes: number, ttlMs: number): Promise<boolean> {
    const now = Date.now()
    const size = bytes + ENTRY_BYTES
    // Times are rounded up to about an eighth of their distance, so that the ledger stays short.
    const step = 1000 * 2 ** Math.max(0, Math.ceil(Math.log2(ttlMs / 8000)))
    const expiry = Math.ceil((now + ttlMs) / step) * step
    for (const time of this.#shares.keys()) if (time <= now) this.#shares.delete(time)
    const share = this.#shares.get(expiry) ?? { reserved: 0, unused: 0 }
    this.#shares.set(expiry, share)
    if (share.unused < size) {
      // A busy instance reserves ahead, so that most entries cost no extra call to the store.
      const wanted = Math.max(size, Math.min(share.reserved, Math.floor(this.#bytes / 256)))
      if (now < this.#fullUntil || !(await this.#reserve(wanted, expiry))) return false
      share.reserved += wanted
      share.unused += wanted
    }
    share.unused -= size
    return true
  }

  async #reserve(bytes: number, expiry: number): Promise<boolean> {
    if (bytes > this.#bytes) return false
    let fits = false
    await this.#store.update<Ledger>(this.#key, (ledger = {}) => {
      const live = Object.entries(ledger).filter(([time]) => Number(time) > Date.now())
      fits = live.reduce((sum, [, taken]) => sum + taken, bytes) <= this.#bytes
      return fits
        ? { ...Object.fromEntries(live), [expiry]: (ledger[expiry] ?? 0) + bytes }
        : ledger
    })
    if (!fits) this.#fullUntil = Date.now() + FULL_MS
    return fits
  }
}
