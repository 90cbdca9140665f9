import type { AreaHandlers } from '../context.js'
import { newRow } from '../database/tables.js'
import { toPage } from '../paging.js'
import { findProject } from '../projects/queries.js'
import { findIssue, isUser, listIssues } from './queries.js'

export const issues: AreaHandlers<'issues'> = {
  async list({ params: { project }, query, ctx: { db }, fail }) {
    if (!(await findProject(db, project))) throw fail('PROJECT_NOT_FOUND')
    return { status: 200, body: toPage(await listIssues(db, project, query), query.limit) }
  },

  async create({ params: { project }, body, user, ctx: { db }, fail }) {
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
    return { status: 201, body: issue }
  },

  async get({ params, ctx: { db }, fail }) {
    const issue = await findIssue(db, params)
    if (!issue) throw fail('ISSUE_NOT_FOUND')
    return { status: 200, body: issue }
  },

  async update({ params, body, ctx: { db }, fail }) {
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
    return { status: 200, body: issue }
  },
}
