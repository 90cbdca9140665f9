import type { Account, UserStore } from 'tenonkit/auth/accounts'
import { type Database, newRow, type UserRow } from '../database/tables.js'

export interface Profile {
  readonly name: string
}

export class NameTaken extends Error {}

/** Accounts in the tracker's own table, since issues refer to it. `sqlUsers` needs none. */
export function userStore(db: Database): UserStore<Profile> {
  async function find(
    column: 'id' | 'email',
    value: string,
  ): Promise<Account<Profile> | undefined> {
    const row = await db
      .selectFrom('users')
      .selectAll()
      .where(column, '=', value)
      .executeTakeFirst()
    return row && toAccount(row)
  }

  return {
    findById: (id) => find('id', id),
    findByEmail: (email) => find('email', email),
    async create({ email, passwordHash, profile: { name } }) {
      const row = await db
        .insertInto('users')
        .values((sql) => ({
          ...newRow(),
          name,
          email,
          passwordHash,
          role: sql
            .case()
            .when(sql.exists(sql.selectFrom('users').select('id')))
            .then('member' as const)
            .else('admin' as const)
            .end(),
        }))
        .onConflict((conflict) => conflict.doNothing())
        .returningAll()
        .executeTakeFirst()
      if (!row && !(await find('email', email))) throw new NameTaken()
      return row && toAccount(row)
    },
    async verifyEmail(id) {
      const verifiedAt = new Date().toISOString()
      await db.updateTable('users').set({ verifiedAt }).where('id', '=', id).execute()
    },
    async replacePassword(id, { from, to }) {
      const { numUpdatedRows } = await db
        .updateTable('users')
        .set({ passwordHash: to })
        .where('id', '=', id)
        .where('passwordHash', from === null ? 'is' : '=', from)
        .executeTakeFirstOrThrow()
      return numUpdatedRows > 0
    },
  }
}

function toAccount({ id, email, verifiedAt, passwordHash, role, name }: UserRow): Account<Profile> {
  return { id, email, emailVerified: !!verifiedAt, passwordHash, roles: [role], profile: { name } }
}
