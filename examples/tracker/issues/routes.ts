import { cursorPage, cursorQuery, group, route } from 'tenonkit'
import { z } from 'zod'
import { prose, Serial, Timestamp } from '../fields.js'
import { ProjectKey, ProjectParams, projectErrors } from '../projects/routes.js'
import { UserName } from '../users/routes.js'

const Status = z.enum(['open', 'closed'])
const Priority = z.enum(['low', 'normal', 'high'])

const Editable = z.object({
  title: prose(200).min(1),
  description: prose(20_000),
  status: Status,
  priority: Priority,
  assignee: UserName.nullable(),
})

const NewIssue = z.object({
  title: Editable.shape.title,
  description: Editable.shape.description.default(''),
  priority: Priority.default('normal'),
  assignee: Editable.shape.assignee.default(null),
})

export const Issue = z.object({
  project: ProjectKey,
  number: Serial,
  ...Editable.shape,
  author: UserName,
  createdAt: Timestamp,
  updatedAt: Timestamp,
})

const Filters = z.object({
  status: Status.optional(),
  priority: z.array(Priority).default([]).describe('Any of these'),
  assignee: UserName.optional(),
  search: prose(200).optional().describe('Text in the title'),
})

export const IssueParams = ProjectParams.extend({ issue: Serial })

export const issueErrors = { ISSUE_NOT_FOUND: { status: 404 } } as const

const assigneeErrors = {
  UNKNOWN_ASSIGNEE: { status: 422, data: z.object({ name: UserName }) },
} as const

export const issues = group(
  { prefix: '/projects/:project/issues', tags: ['issues'], cache: true, timeoutMs: 30_000 },
  {
    list: route({
      method: 'GET',
      path: '/',
      summary: 'List issues, newest first',
      mcp: true,
      auth: false,
      params: ProjectParams,
      query: cursorQuery({ filters: Filters }),
      responses: { 200: cursorPage(Issue) },
      errors: projectErrors,
    }),
    create: route({
      method: 'POST',
      path: '/',
      summary: 'Open an issue',
      mcp: true,
      params: ProjectParams,
      body: NewIssue,
      idempotent: true,
      responses: { 201: Issue },
      errors: { ...projectErrors, ...assigneeErrors },
    }),
    get: route({
      method: 'GET',
      path: '/:issue',
      summary: 'Get an issue',
      mcp: true,
      auth: false,
      params: IssueParams,
      responses: { 200: Issue },
      errors: issueErrors,
    }),
    update: route({
      method: 'PATCH',
      path: '/:issue',
      summary: 'Edit, assign, close or reopen an issue',
      mcp: true,
      params: IssueParams,
      body: Editable.partial(),
      responses: { 200: Issue },
      errors: { ...issueErrors, ...assigneeErrors },
    }),
  },
)
