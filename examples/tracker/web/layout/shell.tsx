import { useInfiniteQuery, useMutation } from '@tanstack/react-query'
import { Link, Outlet } from '@tanstack/react-router'
import type { ReactNode } from 'react'
import { api, SocketProvider, useAuth, useUser } from '../api.js'
import { Avatar } from '../parts/marks.js'
import { More } from '../parts/more.js'
import { Notice } from '../parts/notice.js'

/** What surrounds every page of a user who is logged in: one socket, and the sidebar. */
export function Shell(): ReactNode {
  const user = useUser()
  return (
    <SocketProvider enabled={!!user} identity={user?.name}>
      <div className="shell">
        <Sidebar />
        <main>
          <Outlet />
        </main>
      </div>
    </SocketProvider>
  )
}

function Sidebar(): ReactNode {
  const { user, can } = useAuth()
  const projects = useInfiniteQuery(
    api.projects.list.infiniteOptions(
      {},
      { select: ({ pages }) => pages.flatMap((page) => page.items) },
    ),
  )
  const logOut = useMutation(api.account.logout.mutationOptions({ invalidates: [api.account.me] }))

  return (
    <nav>
      <span className="brand">Tracker</span>
      <h2>Projects</h2>
      {projects.data?.map(({ key, name }) => (
        <Link key={key} to="/projects/$project" params={{ project: key }}>
          {name} <small>{key}</small>
        </Link>
      ))}
      <More query={projects} />
      <Link to="/new">+ New project</Link>
      <h2>Workspace</h2>
      {can({ roles: ['admin'] }) && <Link to="/roles">Roles</Link>}
      <a href="/docs">API docs</a>
      <Notice error={logOut.error ?? projects.error} />
      {user && (
        <footer>
          <Avatar name={user.name} /> {user.name}
          <button type="button" onClick={() => logOut.mutate()}>
            Log out
          </button>
        </footer>
      )}
    </nav>
  )
}
