import { useNavigate, useSearch } from '@tanstack/react-router'
import type { ReactNode } from 'react'
import { z } from 'zod'
import { Issue } from '../../issues/routes.js'
import { useUser } from '../api.js'

/** They live in the address, so a filtered list can be shared. A bad one is left out. */
export const Filters = z.object({
  status: Issue.shape.status.optional().catch(undefined),
  priority: Issue.shape.priority.optional().catch(undefined),
  assignee: z.string().optional().catch(undefined),
  search: z.string().optional().catch(undefined),
})

export const PRIORITIES = Issue.shape.priority.options

export function FilterBar(): ReactNode {
  const filters = useSearch({ from: '/inside/projects/$project' })
  const navigate = useNavigate()
  const user = useUser()
  const set = (change: Record<string, string | undefined>): Promise<void> =>
    navigate({ to: '.', search: Filters.parse({ ...filters, ...change }), replace: true })

  return (
    <search className="filters">
      <div className="tabs">
        {([undefined, 'open', 'closed'] as const).map((status) => (
          <button
            key={status ?? 'all'}
            type="button"
            aria-pressed={filters.status === status}
            onClick={() => set({ status })}
          >
            {status ?? 'all'}
          </button>
        ))}
      </div>
      <input
        type="search"
        aria-label="Search"
        placeholder="Search titles"
        defaultValue={filters.search}
        onChange={({ target }) => set({ search: target.value || undefined })}
      />
      <select
        aria-label="Filter by priority"
        value={filters.priority ?? ''}
        onChange={({ target }) => set({ priority: target.value })}
      >
        <option value="">Any priority</option>
        {PRIORITIES.map((priority) => (
          <option key={priority}>{priority}</option>
        ))}
      </select>
      <button
        type="button"
        aria-pressed={!!filters.assignee}
        onClick={() => set({ assignee: filters.assignee ? undefined : user?.name })}
      >
        Mine
      </button>
    </search>
  )
}
