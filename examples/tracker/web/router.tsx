import type { QueryClient } from '@tanstack/react-query'
import {
  createRootRouteWithContext,
  createRoute,
  createRouter,
  redirect,
} from '@tanstack/react-router'
import { returnPath } from 'tenonkit/react'
import { z } from 'zod'
import { LogIn, SignUp } from './account/entrance.js'
import { Roles } from './account/roles.js'
import { api, guard, queryClient, userOptions } from './api.js'
import { Filters } from './issues/filters.js'
import { IssuePanel } from './issues/issue-panel.js'
import { ProjectPage } from './issues/project-page.js'
import { NewProject } from './layout/new-project.js'
import { Shell } from './layout/shell.js'
import { Notice } from './parts/notice.js'

const root = createRootRouteWithContext<{ queryClient: QueryClient }>()()

const entrance = createRoute({
  getParentRoute: () => root,
  id: 'entrance',
  validateSearch: z.object({ redirect: z.string().optional().catch(undefined) }),
  async beforeLoad({ context, search }) {
    const user = await context.queryClient.fetchQuery(userOptions)
    if (user) throw redirect({ href: returnPath(search.redirect) })
  },
})

const inside = createRoute({
  getParentRoute: () => root,
  id: 'inside',
  beforeLoad: guard(),
  component: Shell,
})

const home = createRoute({
  getParentRoute: () => inside,
  path: '/',
  async beforeLoad({ context }) {
    const { pages } = await context.queryClient.fetchInfiniteQuery(
      api.projects.list.infiniteOptions(),
    )
    const project = pages[0]?.items[0]?.key
    throw redirect({ href: project ? `/projects/${project}` : '/new' })
  },
})

const project = createRoute({
  getParentRoute: () => inside,
  path: '/projects/$project',
  validateSearch: Filters,
  loader: ({ context, params }) =>
    context.queryClient.ensureQueryData(api.projects.get.queryOptions({ params })),
  component: ProjectPage,
})

const routeTree = root.addChildren([
  entrance.addChildren([
    createRoute({ getParentRoute: () => entrance, path: '/login', component: LogIn }),
    createRoute({ getParentRoute: () => entrance, path: '/signup', component: SignUp }),
  ]),
  inside.addChildren([
    home,
    createRoute({ getParentRoute: () => inside, path: '/new', component: NewProject }),
    createRoute({
      getParentRoute: () => inside,
      path: '/roles',
      beforeLoad: guard({ roles: ['admin'] }),
      component: Roles,
    }),
    project.addChildren([
      createRoute({
        getParentRoute: () => project,
        path: '$issue',
        component: IssuePanel,
        remountDeps: ({ params }) => params,
      }),
    ]),
  ]),
])

export const router = createRouter({
  routeTree,
  context: { queryClient },
  defaultErrorComponent: ({ error }) => <Notice error={error} />,
  defaultNotFoundComponent: () => <Notice error="There is no such page." />,
})

declare module '@tanstack/react-router' {
  interface Register {
    router: typeof router
  }
}
