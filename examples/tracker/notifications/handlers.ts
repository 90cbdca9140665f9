import type { AreaHandlers } from '../context.js'

export const notifications: AreaHandlers<'notifications'> = {
  async list({ user, ctx: { db } }) {
    const rows = await db
      .selectFrom('notifications')
      .innerJoin('issues', 'issues.id', 'notifications.issueId')
      .select(['project', 'number as issue', 'title', 'notifications.createdAt'])
      .where('recipient', '=', user.name)
      .orderBy('notifications.createdAt', 'desc')
      .limit(100)
      .execute()
    return { status: 200, body: rows }
  },
}
