import { join } from 'node:path'
import { sql } from 'kysely'
import { ndjson, route } from 'tenonkit'
import { base } from 'tenonkit/server'
import { describe, expect, onTestFinished, test } from 'vitest'
import { z } from 'zod'
import { databaseSuite } from '../../tests/support/database-suite.js'
import { oneRoute } from '../../tests/support/one-route.js'
import { temporaryFolder } from '../../tests/support/temporary-folder.js'
import { parseDatabaseUrl } from './connection/database-url.js'
import { migrate, openDatabase, transactional } from './index.js'

describe('SQLite', () => databaseSuite(async () => `file:${temporaryFolder()}/new/app.db`))

async function inMemory() {
  const db = await openDatabase({ url: ':memory:' })
  onTestFinished(() => db.destroy())
  return db
}

test.each([
  ['file:data/app.db', 'data/app.db'],
  ['sqlite://data/app.db', 'data/app.db'],
  ['sqlite:///var/app.db', '/var/app.db'],
  ['file:///var/my%20app.db', '/var/my app.db'],
  ['sqlite::memory:', ':memory:'],
  ['./app.sqlite', './app.sqlite'],
])('%s is the SQLite file %s', (url, path) => {
  expect(parseDatabaseUrl(url)).toEqual({ dialect: 'sqlite', path })
})

test("checking a transactional call's reply leaves its stream unread", async () => {
  const db = await inMemory()
  const handler = base()
    .use(transactional())
    .for(route({ method: 'POST', path: '/', responses: {} }))
    .handle(() => ({
      status: 200,
      body: (async function* () {
        yield* [1, 2]
      })(),
    }))
  const { server } = oneRoute({ responses: { 200: ndjson(z.number()) } }, handler, {
    context: () => ({ db }),
  })
  expect(await (await server.fetch('http://localhost', { method: 'POST' })).text()).toBe('1\n2\n')
})

describe('foreign keys', () => {
  const family = `create table parent (id int primary key);
    create table child (id int references parent on delete cascade);
    insert into parent values (1); insert into child values (1)`
  const children = async (db) => (await sql`select * from child`.execute(db)).rows

  test('do not cascade when a migration rebuilds a table, and hold again afterwards', async () => {
    const db = await inMemory()
    const rebuild = `pragma foreign_keys = off;
      create table next (id int primary key, name text); insert into next select id, '' from parent;
      drop table parent; alter table next rename to parent`
    await migrate(db, { from: temporaryFolder({ '1.sql': family, '2.sql': rebuild }) })
    expect(await children(db)).toEqual([{ id: 1 }])
    await sql`delete from parent`.execute(db)
    expect(await children(db)).toEqual([])
  })

  test('are checked before a migration commits, and for every write beside it', async () => {
    const db = await inMemory()
    await migrate(db, { from: temporaryFolder({ '1.sql': family }) })
    let beside: Promise<unknown>
    async function up(trx) {
      beside = sql`insert into child values (2)`.execute(db).catch(String)
      await sql`delete from parent`.execute(trx)
    }
    await expect(migrate(db, { from: { 2: { up } } })).rejects.toThrow('rows of child refer to')
    expect(await beside).toContain('FOREIGN KEY')
  })
})

test('a transaction that SQLite has given up writes nothing more', async () => {
  const db = await inMemory()
  await sql`create table t (a unique on conflict rollback)`.execute(db)
  const work = db.transaction().execute(async (trx) => {
    await sql`insert into t values (1), (1)`.execute(trx).catch(() => {})
    await sql`insert into t values (2)`.execute(trx)
  })
  await expect(work).rejects.toMatchObject({ code: 'TRANSACTION_FAILED' })
  expect((await sql`select * from t`.execute(db)).rows).toEqual([])
})

test('a file that is no database is named, and left alone', async () => {
  const path = join(temporaryFolder({ 'app.db': 'Precious text. '.repeat(20) }), 'app.db')
  await expect(openDatabase({ url: path })).rejects.toThrow(`Cannot open the SQLite file ${path}`)
})

test('a parameter that SQLite would cut short or die of is refused', async () => {
  const db = await inMemory()
  await expect(sql`select ${'a\0b'}`.execute(db)).rejects.toThrow('NUL')
  await expect(sql`select ${Symbol()}`.execute(db)).rejects.toThrow('symbol')
})

test.each(['-- migrate:down', '-- +goose Down', '-- Down Migration', '--down', '-- DOWN:'])(
  'what follows "%s" is not run on the way up',
  async (mark) => {
    const db = await inMemory()
    await migrate(db, {
      from: temporaryFolder({ '1.sql': `create table t (a);\n${mark}\ndrop table t` }),
    })
    expect((await sql`select * from t`.execute(db)).rows).toEqual([])
  },
)

test.each([
  [{ '1.sql': '', '1.ts': '' }, 'has the same name as'],
  [{ '1.down.sql': '' }, 'has no .up.sql'],
  [{ '1.ts': 'export const sideways = 1' }, 'is no migration'],
  [{ '1.ts': 'export const = ' }, 'cannot be loaded'],
  [{ '1.sql': '-- down\n-- up' }, 'its way up first'],
  [{ '1.sql': 's\0e\0l\0' }, 'is not UTF-8'],
])('the migrations %j are refused', async (files, reason) => {
  await expect(migrate(await inMemory(), { from: temporaryFolder(files) })).rejects.toThrow(reason)
})
