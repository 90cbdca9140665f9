import { type AreaHandlers, atomically, type Context } from '../context.js'
import contract from '../contract.js'
import { newRow } from '../database/tables.js'
import { toPage } from '../paging.js'
import { findProject } from '../projects/queries.js'
import type { Caller } from '../users/access.js'
import { findIssue, isUser, listIssues } from './queries.js'

const { create, update } = contract.routes.issues

export const issues: AreaHandlers<'issues'> = {
  async list({ params: { project }, query, ctx: { db }, fail }) {
    if (!(await findProject(db, project))) throw fail('PROJECT_NOT_FOUND')
    return { status: 200, body: toPage(await listIssues(db, project, query), query.limit) }
  },

  create: atomically.for(create).handle(async ({ params: { project }, body, user, ctx, fail }) => {
    const { db } = ctx
    if (body.assignee && !(await isUser(db, body.assignee))) {
      throw fail('UNKNOWN_ASSIGNEE', { name: body.assignee })
    }
    // One statement takes the next number, so two callers never get the same.
    const taken = await db
      .updateTable('projects')
      .set((sql) => ({ lastIssueNumber: sql('lastIssueNumber', '+', 1) }))
      .where('key', '=', project)
      .returning('lastIssueNumber as number')
      .executeTakeFirst()
    if (!taken) throw fail('PROJECT_NOT_FOUND')

    const row = { ...newRow(), ...body, ...taken, project, author: user.name }
    const issue = { ...row, status: 'open' as const, updatedAt: row.createdAt }
    await db.insertInto('issues').values(issue).execute()
    await announce(ctx, { issueId: issue.id, recipient: body.assignee }, user)
    await ctx.hub.publish(project, 'opened', issue)
    return { status: 201, body: issue }
  }),

  async get({ params, ctx: { db }, fail }) {
    const issue = await findIssue(db, params)
    if (!issue) throw fail('ISSUE_NOT_FOUND')
    return { status: 200, body: issue }
  },

  update: atomically.for(update).handle(async ({ params, body, user, ctx, fail }) => {
    const { db } = ctx
    if (body.assignee && !(await isUser(db, body.assignee))) {
      throw fail('UNKNOWN_ASSIGNEE', { name: body.assignee })
    }
    const issue = await db
      .updateTable('issues')
      .set({ ...body, updatedAt: new Date().toISOString() })
      .where('project', '=', params.project)
      .where('number', '=', params.issue)
      .returningAll()
      .executeTakeFirst()
    if (!issue) throw fail('ISSUE_NOT_FOUND')
    await announce(ctx, { issueId: issue.id, recipient: body.assignee }, user)
    await ctx.hub.publish(issue.project, 'changed', issue)
    return { status: 200, body: issue }
  }),
}

/** Those who assign an issue to themselves need not be told. */
async function announce(
  { db, events }: Context,
  { issueId, recipient }: { issueId: string; recipient: string | null | undefined },
  by: Caller,
): Promise<void> {
  if (recipient && recipient !== by.name) await events.emit(db, 'assigned', { issueId, recipient })
}
