import { createHub, memoryBroker } from 'tenonkit/realtime'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { events } from './chat.js'
import { until } from './clients.js'
import { heardIn, openDb, openInstance } from './database-suite.js'

test('a broker that knows nothing of ids gets the events of a transaction in order', async () => {
  const { append, read, listen, close } = memoryBroker()
  let calls = 0
  // The first is the slowest.
  const slow = (room, text) =>
    new Promise((resolve) => setTimeout(resolve, calls++ ? 0 : 20)).then(() => append(room, text))
  const { db, hub } = await openInstance(':memory:', {
    broker: { append: slow, read, listen, close },
  })
  const heard = await heardIn(hub, 'a')
  await db.transaction().execute(async () => {
    for (const n of [1, 2, 3]) await hub.publish('a', 'count', n)
  })
  await until(() => expect(heard).toEqual([1, 2, 3]))
})

test('code that outlives a transaction which rolled back cannot publish', async () => {
  const { db, hub } = await openInstance(':memory:')
  let late: Promise<void>
  let resume = () => {}
  const undone = db.transaction().execute(async () => {
    late = new Promise((resolve) => (resume = resolve)).then(() => hub.publish('a', 'count', 1))
    throw new Error('Undone')
  })
  await expect(undone).rejects.toThrow('Undone')
  resume()
  await expect(late).rejects.toMatchObject({ code: 'NO_TRANSACTION' })
})

test('a room can be joined inside a transaction, and not once the database has closed', async () => {
  const { db, hub } = await openInstance(':memory:')
  expect(await db.transaction().execute(() => heardIn(hub, 'a'))).toEqual([])
  await db.destroy()
  await expect(heardIn(hub, 'b')).rejects.toMatchObject({ code: 'UNAVAILABLE' })
})

test("hubs that could take each other's events are refused", async () => {
  const db = await openDb(':memory:')
  const first = createHub(events, { db })
  const message = 'Give createHub() a "name"'
  expect(() => createHub({ count: z.string() }, { db })).toThrow(message)
  expect(() => createHub(events, { db, broker: memoryBroker() })).toThrow(message)
  await first.close()
  expect(() => [1, 2].map(() => createHub({ count: z.string() }, { db }))).not.toThrow()
})

test.each([
  [{ db: {} }, 'needs "db" from tenonkit/db'],
  [{ name: 'a:b' }, 'needs "name"'],
  [{ replay: 0 }, 'whole numbers'],
  [{ broker: memoryBroker(), replay: 5 }, 'to the broker'],
])('wrong options are refused: %#', (options, message) => {
  expect(() => createHub(events, options)).toThrow(message)
})
