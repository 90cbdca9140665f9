import { once } from 'node:events'
import { sse } from 'tenonkit'
import { expect, onTestFinished, test, vi } from 'vitest'
import { z } from 'zod'
import { oneRoute } from '../support/one-route.js'

const streaming = (body, produce) =>
  oneRoute({ method: 'GET', responses: { 200: body } }, (call) => ({
    status: 200,
    body: produce(call),
  }))

test('10,000 connects and drops leave no timer, generator or stream behind', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'setInterval', 'clearTimeout', 'clearInterval'] })
  onTestFinished(() => vi.useRealTimers())
  let running = 0
  const { server, errors } = streaming(sse({ message: z.int() }), async function* ({ signal }) {
    running++
    try {
      yield { event: 'message', data: 1 }
      await once(signal, 'abort')
      signal.throwIfAborted()
    } finally {
      running--
    }
  })
  const request = new Request('http://localhost')
  for (let count = 0; count < 10_000; count++) {
    const reader = (await server.fetch(request.clone())).body.getReader()
    await reader.read()
    await reader.read()
    const waiting = reader.read()
    await new Promise(setImmediate)
    await Promise.all([reader.cancel(), waiting])
  }
  await new Promise(setImmediate)
  expect([running, vi.getTimerCount(), errors]).toEqual([0, 0, []])
})
