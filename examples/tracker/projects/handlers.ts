import { buildPath } from 'tenonkit'
import { type AreaHandlers, atomically } from '../context.js'
import contract from '../contract.js'
import { newRow } from '../database/tables.js'
import { findProject } from './queries.js'

const { create, get, remove } = contract.routes.projects

// Whole rows are returned: the server drops the columns that the contract does not declare.
export const projects: AreaHandlers<'projects'> = {
  async list({ query: { offset, limit }, ctx: { db } }) {
    const all = db.selectFrom('projects')
    const items = await all.selectAll().orderBy('key').limit(limit).offset(offset).execute()
    const { total } = await all.select(db.fn.countAll().as('total')).executeTakeFirstOrThrow()
    return { status: 200, body: { items, total: Number(total) } }
  },

  create: atomically.for(create).handle(async ({ body, ctx: { db }, fail }) => {
    const project = await db
      .insertInto('projects')
      .values({ ...newRow(), ...body })
      .onConflict((conflict) => conflict.column('key').doNothing())
      .returningAll()
      .executeTakeFirst()
    if (!project) throw fail('KEY_TAKEN', { key: body.key })
    const location = buildPath(get, { params: { project: project.key } })
    return { status: 201, body: project, headers: { location } }
  }),

  async get({ params, ctx: { db }, fail }) {
    const project = await findProject(db, params.project)
    if (!project) throw fail('PROJECT_NOT_FOUND')
    return { status: 200, body: project }
  },

  remove: atomically.for(remove).handle(async ({ params, ctx: { db }, fail }) => {
    const { numDeletedRows } = await db
      .deleteFrom('projects')
      .where('key', '=', params.project)
      .executeTakeFirstOrThrow()
    if (!numDeletedRows) throw fail('PROJECT_NOT_FOUND')
    return { status: 204 }
  }),
}
