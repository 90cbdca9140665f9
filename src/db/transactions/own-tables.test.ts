import { sql } from 'kysely'
import { expect, onTestFinished, test } from 'vitest'
import { internalsOf } from '../internals.js'
import { openDatabase } from '../open-database.js'
import { openTransactionOf } from './open-transaction.js'

test('a template keeps nothing of its last run, even of one that failed', async () => {
  const db = await openDatabase({ url: 'file::memory:' })
  onTestFinished(() => db.destroy())
  const { tables } = internalsOf('test', db)
  const run = tables.define('notes', ['create table notes (id integer primary key, text text)'])
  const template = run.template((id, text) => sql`insert into notes values (${id}, ${text})`)
  const add = (id, text) =>
    db.transaction().execute(async (trx) => {
      await (await openTransactionOf(trx)).connection.executeQuery(template(id, text))
    })
  await tables.prepare()

  await add(1, 'one')
  await add(2, null)
  await expect(add(1, 'again')).rejects.toThrow('UNIQUE')
  await add(3, 'three')
  expect(await run(sql`select * from notes`)).toEqual([
    { id: 1, text: 'one' },
    { id: 2, text: null },
    { id: 3, text: 'three' },
  ])
})
