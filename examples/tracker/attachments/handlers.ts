import { base } from 'tenonkit/server'
import type { Context } from '../context.js'
import contract from '../contract.js'
import { newRow } from '../database/tables.js'
import { withIssue } from '../issues/with-issue.js'
import type { Caller } from '../users/access.js'

export const attachments = base<Context, Caller>()
  .for(contract.routes.attachments)
  .use(withIssue)
  .handle({
    async list({ ctx: { db, issue } }) {
      const rows = await db
        .selectFrom('attachments')
        .select(['id', 'name', 'mediaType', 'size', 'author', 'createdAt'])
        .where('issueId', '=', issue.id)
        .orderBy('createdAt')
        .execute()
      return { status: 200, body: rows }
    },

    async upload({ params, body: { file }, user, ctx: { db, events, issue } }) {
      const attachment = {
        ...newRow(),
        issueId: issue.id,
        name: file.name,
        mediaType: file.type,
        size: file.size,
        content: new Uint8Array(await file.arrayBuffer()),
        author: user.name,
      }
      await db.insertInto('attachments').values(attachment).execute()
      await events.emit(db, 'discussed', params)
      return { status: 201, body: attachment }
    },

    async download({ params, ctx: { db, issue }, fail }) {
      const file = await db
        .selectFrom('attachments')
        .select(['name', 'content'])
        .where('issueId', '=', issue.id)
        .where('id', '=', params.id)
        .executeTakeFirst()
      if (!file) throw fail('ATTACHMENT_NOT_FOUND')
      const headers = { 'content-disposition': saveAs(file.name) }
      return { status: 200, body: file.content, headers }
    },
  })

/** RFC 8187, which escapes four characters more than `encodeURIComponent` does. */
function saveAs(name: string): string {
  const percent = (character: string): string => `%${character.charCodeAt(0).toString(16)}`
  return `attachment; filename*=UTF-8''${encodeURIComponent(name).replace(/['()*]/g, percent)}`
}
