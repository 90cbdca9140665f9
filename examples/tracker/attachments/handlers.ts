import { base } from 'tenonkit/server'
import { atomically, type Context } from '../context.js'
import contract from '../contract.js'
import { newRow } from '../database/tables.js'
import { withIssue } from '../issues/with-issue.js'
import type { Caller } from '../users/access.js'

const { list, download, upload } = contract.routes.attachments

const reading = base<Context, Caller>()
  .for({ list, download })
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

const writing = atomically
  .for({ upload })
  .use(withIssue)
  .handle({
    async upload({ params, body: { file }, user, ctx: { db, hub, issue } }) {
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
      await hub.publish(params.project, 'discussed', params)
      return { status: 201, body: attachment }
    },
  })

export const attachments = { ...reading, ...writing }

/** RFC 8187, which escapes four characters more than `encodeURIComponent` does. */
function saveAs(name: string): string {
  const percent = (character: string): string => `%${character.charCodeAt(0).toString(16)}`
  return `attachment; filename*=UTF-8''${encodeURIComponent(name).replace(/['()*]/g, percent)}`
}
