import { Kysely, SqliteDialect } from 'kysely'
import { policies } from 'tenonkit/policies'
import { describe, expect, test } from 'vitest'
import { commitSuite } from '../../tests/formats/commit-suite.js'
import { keysSuite } from '../../tests/support/keys-suite.js'
import { outboxSuite } from '../../tests/support/outbox-suite.js'
import { openShop } from '../../tests/support/shop-on-database.js'
import { temporaryFolder } from '../../tests/support/temporary-folder.js'
import { createEvents, openDatabase } from './index.js'

describe('on SQLite', () => {
  const freshUrl = async () => `file:${temporaryFolder()}/app.db`
  keysSuite(freshUrl)
  outboxSuite(freshUrl)
  commitSuite(freshUrl)
})

test('a database in memory will do', async () => {
  const { pay, payments, balance } = await openShop(':memory:')
  expect([await balance(), (await pay('k')).status, (await pay('k')).replayed]).toEqual([
    0,
    201,
    true,
  ])
  expect([await payments(), await balance()]).toEqual([['k'], 1])
})

test.each([
  ['a promise', () => openDatabase({ url: ':memory:' })],
  ["someone's own Kysely", () => new Kysely({ dialect: new SqliteDialect({ database: {} }) })],
  ['null', () => null],
])('%s is refused as db', (_, make) => {
  expect(() => createEvents({ db: make() })).toThrow('createEvents() needs "db" from tenonkit/db')
  expect(() => policies({ db: make() })).toThrow('policies() needs "db" from tenonkit/db')
})

test('a database in the place of the options is refused', async () => {
  const { db } = await openShop(':memory:')
  for (const make of [createEvents, policies]) expect(() => make(db)).toThrow('Write: { db }')
})

test('an event is not emitted on another database than its own', async () => {
  const [one, other] = [await openShop(':memory:'), await openShop(':memory:')]
  await expect(one.events.emit(other.db, 'paid', 1)).rejects.toThrow('another database')
})
