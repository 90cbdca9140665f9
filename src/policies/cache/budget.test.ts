import { memoryStore } from 'tenonkit/stores'
import { afterEach, expect, test, vi } from 'vitest'
import { policyServer } from '../../../tests/support/policy-server.js'

const BUDGET = 100_000
const cached = { cache: { ttlMs: 60_000, tags: ['thing:{id}'] }, invalidates: ['thing:{id}'] }

afterEach(() => void vi.useRealTimers())

/** A store that passes for one outside the process, and counts what is written to it. */
function measuredStore() {
  const inner = memoryStore()
  const sizes = new Map<string, number>()
  const note = (key, value) => sizes.set(key, key.length + JSON.stringify(value).length)
  const store = {
    ...inner,
    kind: 'redis',
    set: (key, value, expiry) => note(key, value) && inner.set(key, value, expiry),
    async update(key, change, expiry) {
      const value = await inner.update(key, change, expiry)
      note(key, value)
      return value
    },
  }
  const bytes = (prefix: string) =>
    [...sizes].reduce((sum, [key, size]) => sum + (key.startsWith(prefix) ? size : 0), 0)
  return { store, bytes }
}

function instanceOn(store) {
  const instance = policyServer(cached, { store, cacheBytes: BUDGET })
  instance.handlers.get.mockImplementation(() => ({ status: 200, body: 'é'.repeat(2000) }))
  const isHit = async (id) =>
    (await instance.get({ path: `/things/${id}` })).headers.has('cache-status')
  return { ...instance, isHit }
}

test('instances together keep to the budget in a shared store, tags included', async () => {
  const { store, bytes } = measuredStore()
  const instances = [instanceOn(store), instanceOn(store)]
  for (let id = 0; id < 400; id++) await instances[id % 2].isHit(id)
  expect(bytes('cache:')).toBeGreaterThan(BUDGET / 4)
  expect(bytes('cache:') + bytes('cache-tag:')).toBeLessThan(BUDGET)
  expect(await instances[1].isHit(0)).toBe(true)
})

test('past the budget an instance still caches, and every instance still invalidates', async () => {
  const { store } = measuredStore()
  const [a, b] = [instanceOn(store), instanceOn(store)]
  for (let id = 0; id < 200; id++) await a.isHit(id)
  expect([await a.isHit('late'), await a.isHit('late'), await b.isHit('late')]).toEqual([
    false,
    true,
    false,
  ])
  await b.post({ path: '/things/late', body: '1' })
  expect(await a.isHit('late')).toBe(false)
})

test('space comes back as responses expire', async () => {
  vi.useFakeTimers({ toFake: ['Date'] })
  const { store } = measuredStore()
  const [a, b] = [instanceOn(store), instanceOn(store)]
  for (let id = 0; id < 40; id++) await a.isHit(id)
  vi.setSystemTime(Date.now() + 80_000)
  expect([await a.isHit(1), await b.isHit(1)]).toEqual([false, true])
})

test('responses evict nothing from a store in memory', async () => {
  const store = memoryStore({ maxCharacters: 50_000 })
  await store.set('session', 'kept', { ttlMs: 60_000 })
  const { isHit } = instanceOn(store)
  for (let id = 0; id < 100; id++) await isHit(id)
  expect([await store.get('session'), await isHit(99)]).toEqual(['kept', true])
})
