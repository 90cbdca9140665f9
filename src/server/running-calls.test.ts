import { setTimeout as sleep } from 'node:timers/promises'
import { expect, test, vi } from 'vitest'
import { gate, staysPending } from '../../tests/support/gate.js'
import { oneRoute } from '../../tests/support/one-route.js'

const done = { status: 204 }

test('a drain waits for a call that a running one starts and does not await', async () => {
  const [first, second] = [gate(), gate()]
  const { server, call, calls } = oneRoute({}, async () => {
    if (calls.length > 1) return second.pass().then(() => done)
    await first.pass()
    void call()
    await second.reached
    return done
  })
  const reply = call()
  await first.reached
  const drained = server.drain()
  first.open()
  await reply
  expect(await staysPending(drained)).toBe(true)
  second.open()
  await drained
})

test('a drain ends, and cuts nothing off, though a job never stops calling', async () => {
  const logger = { error: vi.fn(), warn: vi.fn() }
  const { server, call, calls } = oneRoute({}, () => sleep(15, done), { logger })
  let isRunning = true
  const work = async () => {
    while (isRunning) await call()
  }
  const workers = [work(), sleep(7).then(work)]
  await vi.waitUntil(() => calls.length > 2)
  await server.drain()
  isRunning = false
  await Promise.all(workers)
  expect(logger.error).not.toHaveBeenCalled()
})

test('calls may end in any order, and a drain waits only for those of its server', async () => {
  const gates = [gate(), gate(), gate()]
  const apps = gates.map(({ pass }) => oneRoute({}, () => pass().then(() => done)))
  for (const { call } of apps) void call()
  await Promise.all(gates.map(({ reached }) => reached))
  for (const index of [0, 2, 1]) {
    const drained = apps[index].server.drain()
    expect(await staysPending(drained)).toBe(true)
    gates[index].open()
    await drained
  }
})

test.each([
  [{ timeoutMs: '5s' }, 'INVALID_OPTION'],
  [{ timeoutMs: Number.NaN }, 'INVALID_OPTION'],
  [{ timeout: 5 }, 'UNKNOWN_OPTION'],
])('a drain refuses %o', async (options, code) => {
  await expect(oneRoute({}).server.drain(options)).rejects.toMatchObject({ code })
})
