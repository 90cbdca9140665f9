import { cursorPage, cursorQuery, group, route } from 'tenonkit'
import { z } from 'zod'
import { prose, Serial, Timestamp } from '../fields.js'
import { IssueParams, issueErrors } from '../issues/routes.js'
import { UserName } from '../users/routes.js'

const NewComment = z.object({ text: prose(20_000).min(1) })

export const Comment = NewComment.extend({ number: Serial, author: UserName, createdAt: Timestamp })

export const comments = group(
  { prefix: '/projects/:project/issues/:issue/comments', tags: ['comments'], errors: issueErrors },
  {
    list: route({
      method: 'GET',
      path: '/',
      summary: 'List comments, oldest first',
      mcp: true,
      auth: false,
      params: IssueParams,
      query: cursorQuery(),
      responses: { 200: cursorPage(Comment) },
    }),
    add: route({
      method: 'POST',
      path: '/',
      summary: 'Comment on an issue',
      mcp: true,
      params: IssueParams,
      body: NewComment,
      idempotent: true,
      responses: { 201: Comment },
    }),
    remove: route({
      method: 'DELETE',
      path: '/:comment',
      summary: 'Delete a comment, as its author or an admin',
      params: IssueParams.extend({ comment: Serial }),
      responses: { 204: null },
      errors: { COMMENT_NOT_FOUND: { status: 404 } },
    }),
  },
)
