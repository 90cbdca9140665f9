import { createJobs, type Job, type Jobs, type JobsOptions, job } from 'tenonkit/jobs'
import { z } from 'zod'
import { type Database, newRow } from '../database/tables.js'
import { UserName } from '../users/routes.js'

const Assignment = z.object({ issueId: z.uuid(), recipient: UserName })

export type Assignment = z.input<typeof Assignment>

const KEPT_MS = 90 * 86_400_000

export function createNotificationJobs(
  db: Database,
  options: JobsOptions,
): Jobs<{ notifyAssignee: Job<Assignment>; pruneNotifications: Job<undefined> }> {
  const notifyAssignee = job({
    description: 'Tell a user of an issue that was assigned to them',
    payload: Assignment,
    retries: 3,
    run: async ({ id, payload }) => {
      // A job can wait through a restart or an outage, and outlive its issue.
      const issue = db.selectFrom('issues').select('id').where('id', '=', payload.issueId)
      if (!(await issue.executeTakeFirst())) return
      // It may also run twice. With the job's id as the row's, the second run changes nothing.
      await db
        .insertInto('notifications')
        .values({ ...newRow(), ...payload, id })
        .onConflict((conflict) => conflict.column('id').doNothing())
        .execute()
    },
  })

  const pruneNotifications = job({
    description: 'Delete notifications after 90 days',
    schedule: '@daily',
    priority: -1,
    run: async () => {
      const { numDeletedRows } = await db
        .deleteFrom('notifications')
        .where('createdAt', '<', new Date(Date.now() - KEPT_MS).toISOString())
        .executeTakeFirstOrThrow()
      return { deleted: Number(numDeletedRows) }
    },
  })

  return createJobs({ notifyAssignee, pruneNotifications }, { ...options, db })
}
