import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { sql } from 'kysely'
import { createEvents, listOutbox, openDatabase } from 'tenonkit/db'
import { createHub, memoryBroker } from 'tenonkit/realtime'
import { describe, expect, onTestFinished, test } from 'vitest'
import { z } from 'zod'
import { unavailable } from '../../src/common/error.js'
import { internalsOf } from '../../src/db/internals.js'
import { silent } from '../support/auth-server.js'
import { hubSuite } from '../support/hub-suite.js'
import { root } from '../support/repository.js'
import { events } from './chat.js'
import { until } from './clients.js'

export const upTo = (count) => Array.from({ length: count }, (_, index) => index + 1)

export async function openDb(url: string) {
  const db = await openDatabase({ url })
  onTestFinished(() => db.destroy())
  return db
}

/** A hub with connections of its own, as another instance has. */
export async function openInstance(url: string, options?: object) {
  const db = await openDb(url)
  return { db, hub: createHub(events, { db, logger: silent, ...options }) }
}

/** The data of each event that a new reader of the room gets. */
export async function heardIn(hub, room: string, after?: string) {
  const heard = []
  const reader = {
    start() {},
    event: ({ event, data }) => event === 'tenon.mark' || heard.push(data),
    gap: () => heard.push('gap'),
  }
  onTestFinished((await hub.follow(room, reader, after)).stop)
  return heard
}

/** Runs a statement on the tables of the rooms. */
export async function onRooms(db, statement: string) {
  const tables = await internalsOf('A test', db).independentTables()
  return tables.define('tenon_rooms', [])(sql.raw(statement))
}

const drained = (db) => until(async () => expect(await listOutbox(db)).toEqual([]))

/** What a hub with `db` must do on any database. `newUrl` gives an empty one. */
export function databaseRoomsSuite(newUrl: () => string | Promise<string>) {
  describe('as any broker', () =>
    hubSuite(async (options) => ({ db: await openDb(await newUrl()), ...options })))

  async function pair(options?: object) {
    const url = await newUrl()
    return [await openInstance(url, options), await openInstance(url, options)]
  }

  test('instances that publish at once are all read in one order', async () => {
    const hubs = (await pair()).map(({ hub }) => hub)
    const room = `\0${'long '.repeat(3000)}${crypto.randomUUID()}`
    const [here, there] = await Promise.all(hubs.map((hub) => heardIn(hub, room)))
    await Promise.all(upTo(120).map((n) => hubs[n % 2].publish(room, 'count', n)))
    const text = '\0\ud800é'.repeat(20_000)
    await hubs[0].publish(room, 'said', { text })

    await until(() => expect([here.length, there.length]).toEqual([121, 121]))
    expect(there).toEqual(here)
    expect(there.pop()).toEqual({ text })
    expect(there.filter((n) => n % 2)).toEqual(upTo(120).filter((n) => n % 2))
  })

  test('a burst that is longer than the replay reaches those who are reading', async () => {
    const [{ hub }, other] = await pair({ replay: 2 })
    const heard = await heardIn(other.hub, 'a')
    await Promise.all(upTo(120).map((n) => hub.publish('a', 'count', n)))
    await until(() => expect(heard).toEqual(upTo(120)))
  })

  test("a transaction's events happen if and only if it commits, in their order", async () => {
    const [{ db, hub }, other] = await pair()
    const heard = await heardIn(other.hub, 'a')
    const undone = db.transaction().execute(async () => {
      await hub.publish('a', 'count', -1)
      await hub.publish('a', 'count', 'one')
    })
    await expect(undone).rejects.toMatchObject({ code: 'INVALID_EVENT' })

    await db.transaction().execute(async () => {
      await Promise.all(upTo(30).map((n) => hub.publish('a', 'count', n + 1)))
      // It overtakes them, since they have not been committed.
      await other.hub.publish('a', 'count', 1)
    })
    await hub.publish('a', 'count', 32)
    await until(() => expect(heard).toEqual(upTo(32)))
    await drained(db)
  })

  test('a listener that is retried publishes its events once', async () => {
    const [{ db, hub }] = await pair()
    const heard = await heardIn(hub, 'a')
    const emitter = createEvents({ db, logger: silent })
    emitter.on('paid', async (_, { attempt }) => {
      await Promise.all(upTo(attempt * 3).map((n) => hub.publish('a', 'count', n)))
      if (attempt === 1) throw new Error('Once')
    })
    await emitter.emit(db, 'paid', null)
    await until(() => expect(heard).toContain(6))
    await drained(db)
    expect(heard).toEqual(upTo(6))
  })

  test('after an outage of the broker, events keep their order and none is repeated', async () => {
    const shared = memoryBroker({ replay: 2 })
    let isDown = true
    // The first instance's calls arrive, but their answers are lost.
    const append = async (...entry) => {
      await shared.append(...entry)
      if (isDown) throw unavailable('No answer')
    }
    const url = await newUrl()
    const first = await openInstance(url, { broker: { ...shared, append } })
    const second = await openInstance(url, { broker: shared })
    const heard = await heardIn(second.hub, 'a')
    const commit = ({ db, hub }, numbers) =>
      db.transaction().execute(() => Promise.all(numbers.map((n) => hub.publish('a', 'count', n))))

    await commit(first, [1, 2, 3])
    await commit(first, [4])
    await commit(second, [5])
    await until(() => expect(heard).toEqual(upTo(5)))
    isDown = false
    await drained(first.db)
    expect(heard).toEqual(upTo(5))
  })

  test('the database drops an id that it has had, even beyond the replay', async () => {
    const [{ db, hub }, other] = await pair()
    const { table } = internalsOf('A test', db).outbox()
    const payload = '"a"\n{"event":"count","data":0}'
    const message = { id: 'same', topic: 'room:default:count', payload, attempt: 0 }
    await other.hub.close()
    await table.insert(message)
    await drained(db)
    await onRooms(
      db,
      `with recursive numbers (n) as (select 2 union all select n + 1 from numbers where n < 1099)
      insert into tenon_room_entries (log, seq, text)
      select log, n, '{"event":"count","data":1}' from tenon_rooms, numbers`,
    )
    await hub.publish('a', 'count', 1100)
    const trimmed = 'select seq, text from tenon_room_entries where seq <= 100'
    expect(await onRooms(db, trimmed)).toEqual([{ seq: 1, text: null }])
    expect(await onRooms(db, 'select seq from tenon_room_entries')).toHaveLength(1001)

    await hub.close()
    const next = createHub(events, { db: other.db })
    const later = await heardIn(next, 'a')
    await table.insert(message)
    await drained(db)
    await next.publish('a', 'count', 1101)
    await until(() => expect(later).toEqual([1101]))
  })

  test('hubs with other names or other events do not hear each other', async () => {
    const [{ db, hub }, other] = await pair()
    const hubs = [hub, createHub(events, { db, name: 'staff' }), createHub({ n: z.int() }, { db })]
    const heard = await Promise.all(hubs.map((one) => heardIn(one, 'a')))
    const elsewhere = await heardIn(other.hub, 'a')
    await db.transaction().execute(async () => {
      await hubs[2].publish('a', 'n', 3)
      await hubs[1].publish('a', 'count', 2)
      await hubs[0].publish('a', 'count', 1)
    })
    await drained(db)
    await until(() => expect([...heard, elsewhere]).toEqual([[1], [2], [3], [1]]))
  })

  test('an expired log is deleted, unless it is in a later format', async () => {
    const [{ db, hub }] = await pair({ ttlMs: 50 })
    await hub.publish('a', 'count', 1)
    await onRooms(db, "insert into tenon_rooms values ('later', 'later', 2, 0)")
    await until(async () => {
      expect(await onRooms(db, 'select log from tenon_rooms')).toEqual([{ log: 'later' }])
    })
    expect(await onRooms(db, 'select seq from tenon_room_entries')).toEqual([])
  })

  test('a log and an undelivered event in the first format are still read', async () => {
    const db = await openDb(await newUrl())
    const internals = internalsOf('A test', db)
    const stored = (name) => readFileSync(join(root, 'tests/formats/v1-rooms', name), 'utf8')
    const statements = stored('rooms.sql').split(';\n').filter(Boolean)
    await (await internals.independentTables()).define('tenon_rooms', statements)(sql`select 1`)
    for (const one of JSON.parse(stored('outbox.json'))) await internals.outbox().table.insert(one)

    const heard = await heardIn(createHub(events, { db }), 'lobby', '0123456789abcdef01234567-0')
    await drained(db)
    await until(() => expect(heard).toEqual([{ text: 'Hello', at: new Date(0) }, 1, 2]))
  })
}
