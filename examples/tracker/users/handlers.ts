import type { AreaHandlers } from '../context.js'

export const users: AreaHandlers<'users'> = {
  async get({ params: { name }, ctx: { db }, fail }) {
    const row = await db.selectFrom('users').selectAll().where('name', '=', name).executeTakeFirst()
    if (!row) throw fail('USER_NOT_FOUND')
    return { status: 200, body: { ...row, roles: [row.role] } }
  },

  async setRole({ params: { name }, body, ctx: { db }, fail }) {
    const row = await db
      .updateTable('users')
      .set(body)
      .where('name', '=', name)
      .returningAll()
      .executeTakeFirst()
    if (!row) throw fail('USER_NOT_FOUND')
    return { status: 200, body: { ...row, roles: [row.role] } }
  },
}
