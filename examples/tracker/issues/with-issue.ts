import type { Selectable } from 'kysely'
import type { Failure, Next, Passed } from 'tenonkit/server'
import type { Context } from '../context.js'
import type { IssueRow } from '../database/tables.js'
import { findIssue } from './queries.js'

/** What the middleware needs of a route. Using it on one that lacks any of this does not compile. */
interface CallOnIssue {
  readonly ctx: Context
  readonly params: { project: string; issue: number }
  fail(code: 'ISSUE_NOT_FOUND'): Failure
}

/** Middleware for the routes below an issue: it answers 404, or adds the issue to `ctx`. */
export async function withIssue(
  { ctx, params, fail }: CallOnIssue,
  next: Next,
): Promise<Passed<{ issue: Selectable<IssueRow> }>> {
  const issue = await findIssue(ctx.db, params)
  if (!issue) throw fail('ISSUE_NOT_FOUND')
  return next({ issue })
}
