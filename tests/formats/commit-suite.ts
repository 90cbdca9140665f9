import { sql } from 'kysely'
import { listOutbox, openDatabase } from 'tenonkit/db'
import { expect, test, vi } from 'vitest'
import { readText } from '../support/repository.js'
import { openShop } from '../support/shop-on-database.js'

/** Today's code uses the idempotency keys and the outbox that `v1-commit` holds. */
export function commitSuite(freshUrl: () => Promise<string>): void {
  async function restored(...changes: string[]) {
    const url = await freshUrl()
    const db = await openDatabase({ url })
    const dump = readText('tests/formats/v1-commit/tables.sql').trim().split('\n')
    const alive = `update tenon_idempotency set expires_at = ${Date.now() + 600_000}`
    for (const statement of [...dump, alive, 'update tenon_outbox set due_at = 0', ...changes]) {
      await sql.raw(statement).execute(db)
    }
    await db.destroy()
    return openShop(url)
  }

  test('a key in format 1 is replayed, and one in a later format stops the call', async () => {
    expect(await (await restored()).pay('k')).toEqual({
      status: 201,
      body: 'first',
      replayed: true,
    })
    const later = await restored('update tenon_idempotency set format = 2')
    expect([(await later.pay('k')).status, await later.payments()]).toEqual([500, []])
  })

  test('an outbox in format 1 is delivered', async () => {
    const { db, events } = await restored()
    const heard = vi.fn()
    for (const name of ['paid', 'typed']) events.on(name, heard)
    await expect.poll(() => listOutbox(db)).toEqual([])
    expect(heard.mock.calls.map(([payload]) => payload)).toEqual([
      'k',
      { at: new Date(0), cents: 2n ** 60n, bytes: Buffer.from('hi') },
    ])
  })
}
