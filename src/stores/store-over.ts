import { checkOptionNames, isUnavailable, TenonError, unavailable } from '../common/error.js'
import { digest } from './digest.js'
import type { Driver } from './driver.js'
import { fromRecord, toRecord } from './record.js'
import type { Expiry, Store } from './store.js'

/** Options of `redisStore` and `sqlStore`. */
export interface SharedStoreOptions {
  /** Put before every key, so that applications can share a service. Defaults to `tenon:`. */
  readonly prefix?: string
}

export const DEFAULT_PREFIX = 'tenon:'

/** Any other key is hashed: PostgreSQL refuses NUL and long keys, and UTF-8 has no lone surrogates. */
const PLAIN_KEY = /^(?!#)[ -~]{0,256}$/

const UPDATE_ATTEMPTS = 100

/** Gives a driver what all stores have in common: checks, the record format, and `update`. */
export function storeOver(driver: Driver, prefix = ''): Store {
  const inTurn = takeTurns()

  async function locate(key: string): Promise<string> {
    if (typeof key !== 'string') throw invalid(`A store key is ${typeof key}. Give a string.`)
    return prefix + (PLAIN_KEY.test(key) ? key : `#${await digest(JSON.stringify(key))}`)
  }

  return {
    kind: driver.kind,
    get: async (key) => fromRecord(await driver.read(await locate(key))),
    async set(key, value, expiry) {
      const record = toRecord(value)
      await driver.write(await locate(key), record, ttlOf(expiry))
    },
    async add(key, value, expiry) {
      const swap = { expected: undefined, record: toRecord(value), ttlMs: ttlOf(expiry) }
      return driver.swap(await locate(key), swap)
    },
    take: async (key) => fromRecord(await driver.take(await locate(key))),
    async delete(key) {
      await driver.take(await locate(key))
    },
    update: (key, change, expiry) =>
      inTurn(key, async () => {
        const ttlMs = ttlOf(expiry)
        const place = await locate(key)
        for (let attempt = 0; attempt < UPDATE_ATTEMPTS; attempt++) {
          const expected = await driver.read(place)
          const value = change(fromRecord(expected))
          if (value instanceof Promise)
            throw invalid('update() needs a function that is not async.')
          const record = value === undefined ? undefined : toRecord(value)
          if (record === expected && (record === undefined || !ttlMs)) return value
          if (await driver.swap(place, { expected, record, ttlMs })) return value
          await new Promise((resolve) => setTimeout(resolve, Math.random() * attempt))
        }
        throw unavailable('Too many instances are updating one key at once. Use increment().')
      }),
    async increment(key, { by = 1, ...expiry } = {}) {
      if (!Number.isSafeInteger(by)) throw invalid(`"by" is ${by}. Give a whole number.`)
      const place = await locate(key)
      const counted = await driver.increment(place, by, ttlOf(expiry))
      if (counted) return counted
      // Throws if the record is in a later format, which has another remedy.
      fromRecord(await driver.read(place))
      throw new TenonError('NOT_A_COUNTER', 'The key holds no whole number. Count under another.')
    },
    async ping() {
      await driver.read(`${prefix}ping`)
    },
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

/** Queues work by key, so that the updates of one process do not defeat each other. */
function takeTurns(): <T>(key: string, work: () => Promise<T>) => Promise<T> {
  const last = new Map<string, Promise<unknown>>()
  return (key, work) => {
    // Those in the queue share news of an outage, instead of each waiting out a timeout.
    const afterFailure = (error: unknown) => (isUnavailable(error) ? Promise.reject(error) : work())
    const turn = (last.get(key) ?? Promise.resolve()).then(work, afterFailure)
    last.set(key, turn)
    return turn.finally(() => last.get(key) === turn && last.delete(key))
  }
}
