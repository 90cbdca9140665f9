import { group, offsetPage, offsetQuery, response, route } from 'tenonkit'
import { z } from 'zod'
import { prose, Timestamp } from '../fields.js'
import { admins } from '../users/routes.js'

export const ProjectKey = z
  .string()
  .regex(/^[A-Z][A-Z0-9]{1,9}$/, 'Use 2 to 10 capital letters or digits')
  .meta({ examples: ['WEB'] })

const NewProject = z.object({
  key: ProjectKey,
  name: prose(100).min(1),
  description: prose(2000).default(''),
})

export const Project = NewProject.extend({ description: z.string(), createdAt: Timestamp })

export const ProjectParams = z.object({ project: ProjectKey })

export const projectErrors = { PROJECT_NOT_FOUND: { status: 404 } } as const

export const projects = group(
  {
    prefix: '/projects',
    tags: ['projects'],
    // The routes that read take the one, and those that write take the other.
    cache: { ttlMs: 60_000, tags: ['projects'], shared: true },
    invalidates: ['projects'],
  },
  {
    list: route({
      method: 'GET',
      path: '/',
      summary: 'List projects by key',
      mcp: true,
      auth: false,
      query: offsetQuery(),
      responses: { 200: offsetPage(Project) },
    }),
    create: route({
      method: 'POST',
      path: '/',
      summary: 'Create a project',
      body: NewProject,
      responses: { 201: response(Project, { headers: z.object({ location: z.string() }) }) },
      errors: { KEY_TAKEN: { status: 409, data: z.object({ key: ProjectKey }) } },
    }),
    get: route({
      method: 'GET',
      path: '/:project',
      summary: 'Get a project',
      mcp: true,
      auth: false,
      params: ProjectParams,
      responses: { 200: Project },
      errors: projectErrors,
    }),
    remove: route({
      method: 'DELETE',
      path: '/:project',
      summary: 'Delete a project and all that is in it',
      mcp: true,
      auth: admins,
      params: ProjectParams,
      responses: { 204: null },
      errors: projectErrors,
    }),
  },
)
