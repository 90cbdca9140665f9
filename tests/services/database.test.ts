import { sql } from 'kysely'
import { createEvents, openDatabase } from 'tenonkit/db'
import { afterAll, describe, expect, test, vi } from 'vitest'
import { databaseSuite } from '../support/database-suite.js'
import { startPostgres } from '../support/services.js'

const postgres = await startPostgres()
const db = await openDatabase({ url: postgres.url })
afterAll(() => db.destroy().then(postgres.stop))

describe('PostgreSQL', () => {
  let count = 0
  databaseSuite(async () => {
    const name = `test_${count++}`
    await sql`create database ${sql.id(name)}`.execute(db)
    return postgres.url.replace(/postgres$/, name)
  })
})

test('a transaction whose failure was swallowed neither seems to commit nor emits', async () => {
  const events = createEvents<{ done: null }>()
  const listener = vi.fn()
  events.on('done', listener)
  const work = db.transaction().execute(async (trx) => {
    await events.emit(trx, 'done', null)
    await sql`select 1 / 0`.execute(trx).catch(() => {})
  })
  await expect(work).rejects.toMatchObject({ code: 'TRANSACTION_FAILED' })
  await events.settled()
  expect(listener).not.toHaveBeenCalled()
})

test('an outage in the middle of a transaction fails that alone', async () => {
  const work = db.transaction().execute(async (trx) => {
    await postgres.halt()
    await sql`select 1`.execute(trx)
  })
  await expect(work).rejects.toMatchObject({ code: 'UNAVAILABLE' })
  await postgres.resume()
  expect((await sql`select 1 as one`.execute(db)).rows).toEqual([{ one: 1 }])
})
