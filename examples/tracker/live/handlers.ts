import type { AreaHandlers } from '../context.js'
import { findProject } from '../projects/queries.js'

export const live: AreaHandlers<'live'> = {
  async watch(call) {
    const { params, ctx, fail } = call
    if (!(await findProject(ctx.db, params.project))) throw fail('PROJECT_NOT_FOUND')
    return { status: 200, body: await ctx.hub.subscribe(params.project, call) }
  },

  connect: ({ ctx: { db, hub } }) => ({
    status: 200,
    body: { hub, mayJoin: async (project) => (await findProject(db, project)) !== undefined },
  }),
}
