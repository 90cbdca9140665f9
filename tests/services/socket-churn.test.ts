import { getEventListeners } from 'node:events'
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { unwrap } from 'tenonkit/client'
import { createHub, memoryBroker } from 'tenonkit/realtime'
import { expect, test, vi } from 'vitest'
import { events } from '../sockets/chat.js'
import { chatClient, startChat, until } from '../sockets/clients.js'

setFlagsFromString('--expose-gc')
const collectGarbage = runInNewContext('gc')

test('10,000 sockets that connect, join and drop leave no timer, listener or session', async () => {
  const broker = memoryBroker()
  let listening = 0
  async function listen(...given) {
    const stop = await broker.listen(...given)
    listening++
    return () => [stop(), listening--]
  }
  const exchanges: WeakRef<object>[] = []
  const hub = createHub(events, { broker: { ...broker, listen } })
  const context = (exchange) => void exchanges.push(new WeakRef(exchange))
  const { url, log } = await startChat({ hub, context })
  const client = chatClient(url)
  const resources = () =>
    process.getActiveResourcesInfo().filter((kind) => /Timeout|TCPSocket/.test(kind)).length
  const before = resources()

  async function visit(index: number) {
    const { signal } = new AbortController()
    for (let round = 0; round < 1000; round++) {
      const chat = await unwrap(client.chat({ params: { topic: 'tea' }, signal }))
      const joining = chat.join(`room ${index % 3}`, { nick: 'a' }).catch(() => {})
      // Every other one drops in the middle of joining.
      if (round % 2 === 0) await joining
      chat.close()
      await chat.closed
    }
    expect(getEventListeners(signal, 'abort')).toEqual([])
  }
  await Promise.all(Array.from({ length: 10 }, (_, index) => visit(index)))

  const count = (word) => log.filter((line) => line.startsWith(word)).length
  await until(() =>
    expect([count('close'), count('left'), listening]).toEqual([10_000, count('joined'), 0]),
  )
  await vi.waitFor(() => expect(resources()).toBeLessThanOrEqual(before + 2), 20_000)
  collectGarbage()
  expect(exchanges.filter((one) => one.deref()).length).toBeLessThan(10)
})
