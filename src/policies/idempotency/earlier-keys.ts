import { endsWithin } from '../../common/alarm.js'
import type { Store } from '../../stores/store.js'
import type { Attempt } from './attempt.js'
import { KEY_PREFIX, oldAttempt, type ScopedKey } from './key.js'
import type { KeyTable } from './key-table.js'

// An application that starts to pass `db` still has keys in its store. They must be honoured until
// they expire, but a store that has none must not be able to hold calls up by being down.

/** Instances without `db` may still be writing keys for this long, in a rolling deploy. */
const DEPLOY_MS = 3_600_000

/** How soon a store that could not be searched is searched again. */
const RETRY_MS = 5000

/** How long a call waits for a store that is not expected to have its key. */
const PATIENCE_MS = 250

/** The row which records that the store was found to hold no keys. Its age says when. */
const MARKER = { key: 'store-has-no-keys', fingerprint: '', holder: '', ttlMs: 2 ** 45 }

interface Verdict {
  /** `must`: the call fails if the store is down. `may`: it goes ahead then. */
  readonly ask: 'must' | 'may' | 'never'
  readonly until: number
}

/** The keys that were stored before the database took them over. */
export class EarlierKeys {
  readonly #store: Store
  readonly #table: KeyTable
  #verdict: Verdict
  #deciding: Promise<void> | undefined

  constructor(store: Store, table: KeyTable) {
    this.#store = store
    this.#table = table
    this.#verdict = { ask: 'never', until: store.kind === 'memory' ? Infinity : 0 }
  }

  async find(key: ScopedKey): Promise<Attempt | undefined> {
    if (Date.now() >= this.#verdict.until) await this.decide()
    const { ask } = this.#verdict
    if (ask === 'never') return undefined
    const found = this.#store
      .get<Attempt>(key.name)
      .then((one) => one ?? oldAttempt(this.#store, key))
    if (ask === 'must') return found
    const ifAnswered = found.catch(() => undefined)
    return (await endsWithin(PATIENCE_MS, ifAnswered)) ? ifAnswered : undefined
  }

  /** Finds out whether the store has to be asked. It never rejects. */
  decide(): Promise<void> {
    if (Date.now() < this.#verdict.until) return Promise.resolve()
    this.#deciding ??= this.#search()
      .catch((): Verdict => ({ ask: 'must', until: Date.now() + RETRY_MS }))
      .then((verdict) => {
        this.#verdict = verdict
        this.#deciding = undefined
      })
    return this.#deciding
  }

  async #search(): Promise<Verdict> {
    const marker = await this.#table.read(MARKER.key)
    if (!marker) {
      const hasKeys = (await this.#store['~hasKeys']?.(KEY_PREFIX)) ?? true
      if (hasKeys) return { ask: 'must', until: Date.now() + DEPLOY_MS }
      await this.#table.complete(MARKER, null)
    }
    const leftMs = DEPLOY_MS - (MARKER.ttlMs - (marker?.leftMs ?? MARKER.ttlMs))
    return leftMs > 0
      ? { ask: 'may', until: Date.now() + leftMs }
      : { ask: 'never', until: Infinity }
  }
}
