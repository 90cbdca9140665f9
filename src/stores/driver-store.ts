import { checkOptionNames, isUnavailable, TenonError, unavailable } from '../common/error.js'
import { digest } from './digest.js'
import type { Driver } from './driver.js'
import { fromRecord, toRecord } from './record.js'
import type { Expiry, Store } from './store.js'

/** Options of `redisStore` and `sqlStore`. */
export interface SharedStoreOptions {
  /** Prepended to every key, so that applications can share a backend. Defaults to `tenon:`. */
  readonly prefix?: string
}

export const DEFAULT_PREFIX = 'tenon:'

/** Any other key is hashed: PostgreSQL refuses NUL and long keys, and UTF-8 has no lone surrogates. */
const PLAIN_KEY = /^(?!#)[ -~]{0,256}$/

const UPDATE_ATTEMPTS = 100

/** No other key is stored under this name, since one that begins with `#` is hashed. */
const PING_KEY = '#ping'
const PING_TTL_MS = 60_000

/** Builds a store from a driver, adding validation, the record format and `update`. */
export function storeFromDriver(driver: Driver, prefix = ''): Store {
  const serialize = keyedQueue()
  let pinging: Promise<unknown> | undefined

  async function storageKey(key: string): Promise<string> {
    if (typeof key !== 'string') throw invalid(`A store key is ${typeof key}. Give a string.`)
    return prefix + (PLAIN_KEY.test(key) ? key : `#${await digest(JSON.stringify(key))}`)
  }

  async function tryWrite(): Promise<unknown> {
    return (driver.tryWrite ?? driver.write).call(
      driver,
      prefix + PING_KEY,
      toRecord(1),
      PING_TTL_MS,
    )
  }

  return {
    kind: driver.kind,
    get: async (key) => fromRecord(await driver.read(await storageKey(key))),
    async set(key, value, expiry) {
      const record = toRecord(value)
      await driver.write(await storageKey(key), record, ttlOf(expiry))
    },
    async add(key, value, expiry) {
      const swap = { expected: undefined, record: toRecord(value), ttlMs: ttlOf(expiry) }
      return driver.swap(await storageKey(key), swap)
    },
    take: async (key) => fromRecord(await driver.take(await storageKey(key))),
    async delete(key) {
      await driver.take(await storageKey(key))
    },
    update: (key, change, expiry) =>
      serialize(key, async () => {
        const ttlMs = ttlOf(expiry)
        const fullKey = await storageKey(key)
        for (let attempt = 0; attempt < UPDATE_ATTEMPTS; attempt++) {
          const expected = await driver.read(fullKey)
          const value = change(fromRecord(expected))
          if (value instanceof Promise)
            throw invalid('update() needs a function that is not async.')
          const record = value === undefined ? undefined : toRecord(value)
          if (record === expected && (record === undefined || !ttlMs)) return value
          if (await driver.swap(fullKey, { expected, record, ttlMs })) return value
          await new Promise((resolve) => setTimeout(resolve, Math.random() * attempt))
        }
        throw unavailable('Too many instances are updating one key at once. Use increment().')
      }),
    async increment(key, { by = 1, ...expiry } = {}) {
      if (!Number.isSafeInteger(by)) throw invalid(`"by" is ${by}. Give a whole number.`)
      const fullKey = await storageKey(key)
      const counted = await driver.increment(fullKey, by, ttlOf(expiry))
      if (counted) return counted
      // Throws if the record is in a newer format, which needs a different error.
      fromRecord(await driver.read(fullKey))
      throw new TenonError('NOT_A_COUNTER', 'The value is not an integer. Use another key.')
    },
    async ping(options = {}) {
      checkOptionNames('ping()', options, ['readOnly'])
      if (options.readOnly) return void (await driver.read(prefix + PING_KEY))
      // Shared, so that pings do not pile up behind a write that is stuck.
      pinging ??= tryWrite().finally(() => {
        pinging = undefined
      })
      await pinging
    },
    '~hasKeys': async (start) => (await driver.hasKeys?.(prefix + start)) ?? true,
    async close() {
      await driver.close()
    },
  }
}

function ttlOf(expiry: Expiry = {}): number | undefined {
  if (typeof expiry !== 'object') throw invalid('Give an expiry as { ttlMs }.')
  checkOptionNames('A store call', expiry, ['ttlMs'])
  const { ttlMs } = expiry
  if (ttlMs === undefined) return undefined
  if (ttlMs > 0 && ttlMs < 2 ** 46) return Math.ceil(ttlMs)
  throw invalid(`"ttlMs" is ${ttlMs}. Give a number above 0, or leave it out for no expiry.`)
}

const invalid = (message: string): TenonError => new TenonError('INVALID_VALUE', message)

/** Serialises work by key, so that updates within one process do not conflict. */
function keyedQueue(): <T>(key: string, work: () => Promise<T>) => Promise<T> {
  const last = new Map<string, Promise<unknown>>()
  return (key, work) => {
    // Queued work fails as soon as an outage is seen, instead of each waiting for a timeout.
    const afterFailure = (error: unknown) => (isUnavailable(error) ? Promise.reject(error) : work())
    const turn = (last.get(key) ?? Promise.resolve()).then(work, afterFailure)
    last.set(key, turn)
    return turn.finally(() => last.get(key) === turn && last.delete(key))
  }
}
