import type { Store } from 'tenonkit/stores'
import { afterAll, beforeAll, expect, test, vi } from 'vitest'

const HOUR = 3_600_000

const times = <T>(count: number, work: (index: number) => Promise<T>): Promise<T[]> =>
  Promise.all(Array.from({ length: count }, (_, index) => work(index)))

/** What every form of store must do. Two calls of `open` stand for two instances of a server. */
export function storeSuite(open: () => Promise<Store>): void {
  let store: Store
  let other: Store
  const either = (index: number) => (index % 2 ? store : other)
  const gone = (key: string) =>
    vi.waitFor(async () => expect(await store.get(key)).toBeUndefined(), { timeout: 20_000 })

  beforeAll(async () => {
    ;[store, other] = await Promise.all([open(), open()])
    await Promise.all([store.ping(), other.ping()])
  })
  afterAll(() => Promise.all([store.close(), other.close()]))

  test('gives back any JSON value, and nothing for a key that was never set', async () => {
    const values = [null, false, 0, -7, 1.5, 1e21, '', '1#2', "'\0\ud800😀", [], { a: [{ b: 1 }] }]
    for (const value of values) {
      await store.set('value', value)
      expect(await other.get('value')).toEqual(value)
    }
    expect(await store.get('never')).toBeUndefined()
  })

  test('keeps a copy, not the object', async () => {
    const value = { tags: ['a'] }
    await store.set('copy', value)
    value.tags.push('b')
    expect(await store.get('copy')).toEqual({ tags: ['a'] })
  })

  test('keeps any two keys apart', async () => {
    const long = crypto.randomUUID().repeat(300)
    const keys = ['', 'k', 'K', 'k ', 'k\0', '%', "';--", '\ud800', '\ud801', '#', long, `${long}.`]
    for (const [index, key] of keys.entries()) await store.set(key, index)
    expect(await Promise.all(keys.map((key) => other.get(key)))).toEqual([...keys.keys()])
  })

  test('treats an expired value as absent in every operation', async () => {
    for (const key of ['take', 'add', 'update', 'count', 'get']) {
      await store.set(`old:${key}`, 'stale', { ttlMs: 20 })
    }
    await gone('old:get')
    expect(await store.take('old:take')).toBeUndefined()
    expect(await store.add('old:add', 'new')).toBe(true)
    expect(await store.update('old:update', (value) => value ?? 'new')).toBe('new')
    expect(await store.get('old:update')).toBe('new')
    expect(await store.increment('old:count')).toEqual({ count: 1, ttlMs: undefined })
  })

  test('set replaces an expiry, update keeps or renews it, and increment keeps it', async () => {
    const left = async () => (await store.increment('life', { by: 0, ttlMs: 9 * HOUR })).ttlMs
    await store.set('life', 1, { ttlMs: HOUR })
    await store.update('life', () => 2)
    expect(await left()).toBeGreaterThan(HOUR / 2)
    expect(await left()).toBeLessThanOrEqual(HOUR)
    await store.update('life', (same) => same, { ttlMs: 3 * HOUR })
    expect(await left()).toBeGreaterThan(2 * HOUR)
    await store.set('life', 3)
    expect(await left()).toBeUndefined()
  })

  test('lets one of many add a key, and one of many take it', async () => {
    const added = await times(40, (index) => either(index).add('once', index, { ttlMs: HOUR }))
    expect(added.filter(Boolean)).toHaveLength(1)
    const taken = await times(40, (index) => either(index).take('once'))
    expect(taken.filter((value) => value !== undefined)).toEqual([added.indexOf(true)])
  })

  test('loses no concurrent update', async () => {
    await times(60, (index) =>
      either(index).update<number[]>('list', (all = []) => [...all, index]),
    )
    expect(new Set(await store.get<number[]>('list')).size).toBe(60)
  })

  test('deletes by delete and by update', async () => {
    await times(2, (index) => store.set(`doomed:${index}`, 'here'))
    await other.delete('doomed:0')
    await other.update('doomed:1', () => undefined)
    expect(await times(2, (index) => store.get(`doomed:${index}`))).toEqual([undefined, undefined])
  })

  test('an update that throws changes nothing and holds up no other', async () => {
    const failing = store.update('throws', () => {
      throw new Error('no')
    })
    const following = store.update('throws', (value) => value ?? 'second')
    await expect(failing).rejects.toThrow('no')
    expect(await following).toBe('second')
  })

  test('gives each concurrent increment its own count', async () => {
    const counts = await times(100, (index) => either(index).increment('hits', { ttlMs: HOUR }))
    expect(new Set(counts.map(({ count }) => count)).size).toBe(100)
    expect(await store.get('hits')).toBe(100)
    expect((await store.increment('hits', { by: -101 })).count).toBe(-1)
    expect((await store.increment('hits', { by: 2 ** 52 })).count).toBe(2 ** 52 - 1)
  })

  test('refuses to count on another value, and leaves it', async () => {
    await store.set('text', '12')
    await expect(store.increment('text')).rejects.toMatchObject({ code: 'NOT_A_COUNTER' })
    expect(await store.get('text')).toBe('12')
  })

  test('refuses what it could not keep', async () => {
    const refused = [
      store.set('bad', undefined),
      store.set('bad', 1, { ttlMs: 0 }),
      store.set('bad', 1, { ttlMs: Number.NaN }),
      store.set('bad', 1, 5000 as never),
      store.increment('bad', { by: 0.5 }),
      store.update('bad', async () => 1),
      store.get(undefined as never),
    ].map((call) => call.catch((error) => error.code))
    expect(new Set(await Promise.all(refused))).toEqual(new Set(['INVALID_VALUE']))
    await expect(store.set('bad', 1, { ttl: 5 } as never)).rejects.toThrow('"ttl"')
    expect(await store.get('bad')).toBeUndefined()
  })
}
