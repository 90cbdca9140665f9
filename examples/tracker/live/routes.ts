import { group, route, socket, sse } from 'tenonkit'
import { z } from 'zod'
import { Issue, IssueParams } from '../issues/routes.js'
import { ProjectKey, ProjectParams, projectErrors } from '../projects/routes.js'

/** What is published to the room of a project, which has the project's key for its name. */
export const projectEvents = {
  opened: Issue,
  changed: Issue,
  /** The comments or the files of an issue have changed. */
  discussed: IssueParams,
}

export const live = group(
  { tags: ['live'] },
  {
    watch: route({
      method: 'GET',
      path: '/projects/:project/events',
      summary: "Follow a project's issues as server-sent events",
      auth: false,
      params: ProjectParams,
      responses: { 200: sse({ ...projectEvents, gap: z.null() }) },
      errors: projectErrors,
    }),
    connect: socket({
      path: '/live',
      summary: 'Follow any number of projects over one socket',
      rooms: { name: ProjectKey },
      client: {},
      server: projectEvents,
    }),
  },
)
