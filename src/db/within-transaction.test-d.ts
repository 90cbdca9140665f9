import { openDatabase, withinTransaction } from 'tenonkit/db'
import { expectTypeOf, test } from 'vitest'

test('withinTransaction takes a transaction that was begun by hand', async () => {
  const db = await openDatabase<{ notes: { text: string } }>()
  const trx = await db.startTransaction().execute()
  expectTypeOf(await withinTransaction(trx, async () => 1)).toEqualTypeOf<number>()
})
