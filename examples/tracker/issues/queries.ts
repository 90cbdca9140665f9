import { type Selectable, sql } from 'kysely'
import type { Call } from 'tenonkit/server'
import type { Routes } from '../context.js'
import type { Database, IssueRow } from '../database/tables.js'
import { readCursor } from '../paging.js'

type StoredIssue = Selectable<IssueRow>

export function findIssue(
  db: Database,
  { project, issue }: { project: string; issue: number },
): Promise<StoredIssue | undefined> {
  return db
    .selectFrom('issues')
    .selectAll()
    .where('project', '=', project)
    .where('number', '=', issue)
    .executeTakeFirst()
}

/** The rows for `toPage`. */
export function listIssues(
  db: Database,
  project: string,
  { cursor, limit, status, priority, assignee, search }: Call<Routes['issues']['list']>['query'],
): Promise<StoredIssue[]> {
  let rows = db.selectFrom('issues').selectAll().where('project', '=', project)
  if (cursor) rows = rows.where('number', '<', readCursor(cursor))
  if (status) rows = rows.where('status', '=', status)
  if (priority.length > 0) rows = rows.where('priority', 'in', priority)
  if (assignee) rows = rows.where('assignee', '=', assignee)
  if (search) {
    const pattern = `%${search.replace(/[!%_]/g, '!$&')}%`
    rows = rows.where(sql<boolean>`lower(title) like lower(${pattern}) escape '!'`)
  }
  return rows
    .orderBy('number', 'desc')
    .limit(limit + 1)
    .execute()
}

export async function isUser(db: Database, name: string): Promise<boolean> {
  return !!(await db.selectFrom('users').select('id').where('name', '=', name).executeTakeFirst())
}
