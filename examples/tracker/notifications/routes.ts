import { group, route } from 'tenonkit'
import { z } from 'zod'
import { Serial, Timestamp } from '../fields.js'
import { ProjectKey } from '../projects/routes.js'

export const Notification = z.object({
  project: ProjectKey,
  issue: Serial,
  title: z.string(),
  createdAt: Timestamp,
})

export const notifications = group(
  { prefix: '/notifications', tags: ['notifications'] },
  {
    list: route({
      method: 'GET',
      path: '/',
      summary: 'List the last 100 issues that others assigned to me',
      responses: { 200: z.array(Notification) },
    }),
  },
)
