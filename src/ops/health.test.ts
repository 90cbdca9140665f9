import { readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { Kysely, sql } from 'kysely'
import { openDatabase } from 'tenonkit/db'
import { memoryStore, openStore } from 'tenonkit/stores'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { readiness } from '../../tests/support/readiness.js'
import { temporaryFolder } from '../../tests/support/temporary-folder.js'
import { sqliteDialect } from '../db/connection/sqlite.js'
import { health } from './index.js'

async function open(url = join(temporaryFolder(), 'app.db')) {
  const db = await openDatabase({ url })
  onTestFinished(() => db.destroy())
  return { db, url }
}

describe('SQLite', () => {
  test.each([
    ['read-only', 'query_only = on', 'query_only = off', 'readonly'],
    ['full', 'max_page_count = 5', 'max_page_count = 1000', 'full'],
  ])('is down while it is %s, unless it need only be read', async (_name, harm, cure, cause) => {
    const { db } = await open()
    const { state, causes } = readiness(db)
    await sql.raw(`pragma ${harm}`).execute(db)
    expect([await state(), causes]).toEqual(['down', [expect.stringContaining(cause)]])
    expect(await readiness({ readOnly: db }).state()).toBe('up')
    await sql.raw(`pragma ${cure}`).execute(db)
    expect(await state()).toBe('up')
  })

  describe.each(['this connection', 'another'])('with the write lock at %s', (holder) => {
    async function both() {
      const { db, url } = await open()
      await sql`create table t (a)`.execute(db)
      return { db, writer: holder === 'another' ? (await open(url)).db : db }
    }

    test('is down while the lock is stuck', async () => {
      const { db, writer } = await both()
      const trx = await writer.startTransaction().execute()
      expect(await readiness(db, 80).state()).toBe('down')
      await trx.rollback().execute()
      expect(await readiness(db).state()).toBe('up')
    })

    test('is up while it is busy, without waiting for the queue of writers', async () => {
      const { db, writer } = await both()
      let isBusy = true
      let done = 0
      const write = async (trx) => {
        if (isBusy) await sql`insert into t values (1)`.execute(trx).then(() => sleep(20))
        done++
      }
      const queue = Array.from({ length: 200 }, () => writer.transaction().execute(write))
      await vi.waitUntil(() => done > 0)
      expect([await readiness(db).state(), done < 100]).toEqual(['up', true])
      isBusy = false
      await Promise.all(queue)
    })
  })

  test('checks leave no table, no setting and nothing that grows', async () => {
    const { db, url } = await open()
    const store = await openStore({ db, env: {} })
    const folder = join(url, '..')
    const sizes = () => readdirSync(folder).map((name) => statSync(join(folder, name)).size)
    const check = () => Promise.all([readiness(db).state(), store.ping()])
    await sql`pragma cache_size = 777`.execute(db)
    await check()
    const before = sizes()
    for (let n = 0; n < 20; n++) await check()
    expect(sizes()).toEqual(before)
    expect((await sql`select * from sqlite_master`.execute(db)).rows).toEqual([])
    expect((await sql`pragma cache_size`.execute(db)).rows).toEqual([{ cache_size: 777 }])
  })

  test('a store is down while the lock of its own file is stuck', async () => {
    const { db, url } = await open()
    const store = await openStore({ db, env: {} })
    await store.set('key', 1)
    const trx = await (await open(`file:${url}-store`)).db.startTransaction().execute()
    expect(await readiness(store, 80).state()).toBe('down')
    expect(await readiness({ readOnly: store }).state()).toBe('up')
    await trx.rollback().execute()
    expect(await readiness(store).state()).toBe('up')
  })

  test('a check that is waiting ends when the database closes', async () => {
    const { db, url } = await open()
    const holding = await (await open(url)).db.startTransaction().execute()
    onTestFinished(() => holding.rollback().execute())
    const { state, causes } = readiness(db)
    const waiting = state()
    await sleep(30)
    await db.destroy()
    expect([await waiting, causes.join()]).toEqual([
      'down',
      expect.stringMatching(/closed|destroyed/),
    ])
  })

  test('that is not from openDatabase only has to answer', async () => {
    const db = new Kysely({ dialect: await sqliteDialect(':memory:') })
    expect(await readiness(db).state()).toBe('up')
    await db.destroy()
    expect(await readiness(db).state()).toBe('down')
  })
})

describe.each([{ maxEntries: 2 }, { maxCharacters: 20 }])('a memory store with %o', (limits) => {
  async function filled(expiry) {
    const store = memoryStore(limits)
    for (const key of ['a', 'b']) await store.set(key, 'value', expiry)
    return store
  }

  test('is up when it is full of what it can evict, and evicts nothing for the check', async () => {
    const store = await filled({ ttlMs: 60_000 })
    expect(await readiness(store).state()).toBe('up')
    expect([await store.get('a'), await store.get('b')]).toEqual(['value', 'value'])
  })

  test('is down when it is full of what it cannot', async () => {
    expect(await readiness(await filled({})).state()).toBe('down')
  })
})

test('checks do not pile up behind one that is stuck, nor wait for it for ever', async () => {
  const ping = vi.fn().mockReturnValueOnce(new Promise(() => {}))
  const { state } = readiness({ ping }, 10)
  expect([await state(), await state(), ping.mock.calls]).toEqual(['down', 'down', [[]]])
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 10_000 })
  onTestFinished(() => void vi.useRealTimers())
  expect(await state()).toBe('up')
})

test.each([{ readOnly: true }, { readOnly: Promise.resolve() }, 'db', null])(
  '%o is no check',
  (db) => expect(() => health({ checks: { db } })).toThrow('is not a store'),
)
