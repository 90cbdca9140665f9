import { keepPreviousData } from '@tanstack/react-query'
import { Link, useSearch } from '@tanstack/react-router'
import type { ReactNode } from 'react'
import { api, type Issue, useLiveInfiniteQuery } from '../api.js'
import { Avatar, Day } from '../parts/marks.js'
import { More } from '../parts/more.js'
import { Notice } from '../parts/notice.js'
import { type Edit, newer, useEdit } from './use-edit.js'

export function IssueList({ project }: { project: string }): ReactNode {
  const { status, priority, assignee, search } = useSearch({ from: '/inside/projects/$project' })
  const query = { status, priority: priority && [priority], assignee, search }
  const isFiltered = Object.values(query).some(Boolean)
  const { edit, error } = useEdit()

  const list = useLiveInfiniteQuery(
    api.issues.list.infiniteOptions(
      { params: { project }, query },
      { placeholderData: keepPreviousData },
    ),
    {
      rooms: () => [project],
      on: {
        changed: (page, told) => ({ ...page, items: page.items.map((one) => newer(one, told)) }),
      },
      // A change may move an issue into or out of a filter, and the server is the judge of that.
      refetchOn: { opened: true, changed: isFiltered },
    },
  )
  const issues = list.data?.pages.flatMap((page) => page.items)

  return (
    <>
      <Notice error={error ?? list.error} />
      <ul className="issues" aria-label="Issues" aria-busy={list.isPlaceholderData}>
        {issues?.map((issue) => (
          <Row key={issue.number} issue={issue} onEdit={(change) => edit(issue, change)} />
        ))}
      </ul>
      {issues?.length === 0 && (
        <p className="empty">
          {isFiltered ? 'No issue matches.' : 'No issues yet. Add the first.'}
        </p>
      )}
      <More query={list} />
    </>
  )
}

function Row({ issue, onEdit }: { issue: Issue; onEdit: (change: Edit) => void }): ReactNode {
  const { project, number, title, status, priority, assignee } = issue
  const isClosed = status === 'closed'
  return (
    <li data-status={status}>
      <button
        type="button"
        className="check"
        aria-label={`${isClosed ? 'Reopen' : 'Close'} ${project}-${number}`}
        onClick={() => onEdit({ status: isClosed ? 'open' : 'closed' })}
      />
      <small>
        {project}-{number}
      </small>
      <Link to="/projects/$project/$issue" params={{ project, issue: `${number}` }} search>
        {title}
      </Link>
      {priority !== 'normal' && (
        <span className="badge" data-priority={priority}>
          {priority}
        </span>
      )}
      <Day date={issue.updatedAt} />
      {assignee ? <Avatar name={assignee} /> : <span className="avatar" />}
    </li>
  )
}
