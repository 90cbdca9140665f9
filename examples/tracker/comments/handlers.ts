import { base } from 'tenonkit/server'
import { atomically, type Context } from '../context.js'
import contract from '../contract.js'
import { newRow } from '../database/tables.js'
import { withIssue } from '../issues/with-issue.js'
import { readCursor, toPage } from '../paging.js'
import { authored, type Caller } from '../users/access.js'

const { list, add, remove } = contract.routes.comments

const reading = base<Context, Caller>()
  .for({ list })
  .use(withIssue)
  .handle({
    async list({ query: { cursor, limit }, ctx: { db, issue } }) {
      const rows = await db
        .selectFrom('comments')
        .selectAll()
        .where('issueId', '=', issue.id)
        .where('number', '>', cursor ? readCursor(cursor) : 0)
        .orderBy('number')
        .limit(limit + 1)
        .execute()
      return { status: 200, body: toPage(rows, limit) }
    },
  })

const writing = atomically
  .for({ add, remove })
  .use(withIssue)
  .handle({
    async add({ params, body, user, ctx: { db, hub, issue } }) {
      const { number } = await db
        .updateTable('issues')
        .set((sql) => ({ lastCommentNumber: sql('lastCommentNumber', '+', 1) }))
        .where('id', '=', issue.id)
        .returning('lastCommentNumber as number')
        .executeTakeFirstOrThrow()
      const comment = { ...newRow(), ...body, number, issueId: issue.id, author: user.name }
      await db.insertInto('comments').values(comment).execute()
      await hub.publish(params.project, 'discussed', params)
      return { status: 201, body: comment }
    },

    async remove({ params, user, ctx: { db, hub, issue }, fail }) {
      const comment = await db
        .selectFrom('comments')
        .select(['id', 'author'])
        .where('issueId', '=', issue.id)
        .where('number', '=', params.comment)
        .executeTakeFirst()
      if (!comment) throw fail('COMMENT_NOT_FOUND')
      await authored.authorize(user, 'remove', comment)
      await db.deleteFrom('comments').where('id', '=', comment.id).execute()
      await hub.publish(params.project, 'discussed', params)
      return { status: 204 }
    },
  })

export const comments = { ...reading, ...writing }
