import type { AreaHandlers } from '../context.js'
import { newRow } from '../database/tables.js'
import { hashToken, newToken } from './tokens.js'

export const users: AreaHandlers<'users'> = {
  async signUp({ body: { name }, ctx: { db }, fail }) {
    const token = newToken()
    const row = await db
      .insertInto('users')
      .values((sql) => ({
        ...newRow(),
        name,
        tokenHash: hashToken(token),
        role: sql
          .case()
          .when(sql.exists(sql.selectFrom('users').select('id')))
          .then('member' as const)
          .else('admin' as const)
          .end(),
      }))
      .onConflict((conflict) => conflict.column('name').doNothing())
      .returning(['id', 'role'])
      .executeTakeFirst()
    if (!row) throw fail('NAME_TAKEN')
    return { status: 201, body: { user: { id: row.id, name, roles: [row.role] }, token } }
  },

  me: ({ user }) => ({ status: 200, body: user }),
}
