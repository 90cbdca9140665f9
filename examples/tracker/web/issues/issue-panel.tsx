import { Link, useParams } from '@tanstack/react-router'
import type { FocusEvent, KeyboardEvent, ReactNode } from 'react'
import { fieldErrors } from 'tenonkit/query'
import { api, type Issue, useLiveQuery } from '../api.js'
import { Field } from '../parts/form.js'
import { Day } from '../parts/marks.js'
import { Notice } from '../parts/notice.js'
import { Attachments } from './attachments.js'
import { Comments } from './comments.js'
import { PRIORITIES } from './filters.js'
import { newer, useEdit } from './use-edit.js'

export function IssuePanel(): ReactNode {
  const { project, issue: number } = useParams({ from: '/inside/projects/$project/$issue' })
  const params = { project, issue: Number(number) }
  const { data: issue, error } = useLiveQuery(api.issues.get.queryOptions({ params }), {
    rooms: (fetched) => [fetched.project],
    on: { changed: newer },
  })

  return (
    <aside aria-label="Issue">
      <header>
        <small>
          {project}-{number}
        </small>
        <Link to="/projects/$project" params={{ project }} search aria-label="Hide the issue">
          ×
        </Link>
      </header>
      <Notice error={error} />
      {issue && (
        <>
          <Details issue={issue} />
          <Attachments {...params} />
          <Comments {...params} />
        </>
      )}
    </aside>
  )
}

type Text = HTMLInputElement | HTMLTextAreaElement

function Details({ issue }: { issue: Issue }): ReactNode {
  const { edit, error } = useEdit()
  const errors = fieldErrors(error, { UNKNOWN_ASSIGNEE: 'assignee' })

  /** Text is saved as the focus leaves it. */
  const saving = (name: 'title' | 'description' | 'assignee') => ({
    name,
    defaultValue: issue[name] ?? '',
    onBlur({ target: { value } }: FocusEvent<Text>) {
      if (value !== (issue[name] ?? ''))
        edit(issue, { [name]: name === 'assignee' ? value || null : value })
    },
  })
  const onKeyDown = ({ key, currentTarget }: KeyboardEvent<Text>): unknown =>
    key === 'Enter' && currentTarget.blur()

  // Each key shows a new value, be it another user's or that of a rollback.
  return (
    <div className="details">
      <Field
        key={`t${issue.title}`}
        label="Title"
        errors={errors}
        onKeyDown={onKeyDown}
        {...saving('title')}
      />
      <p>
        Opened by {issue.author} on <Day date={issue.createdAt} />
      </p>
      <label className="field">
        Status
        <select
          value={issue.status}
          onChange={({ target }) => edit(issue, { status: target.value as Issue['status'] })}
        >
          <option>open</option>
          <option>closed</option>
        </select>
      </label>
      <label className="field">
        Priority
        <select
          value={issue.priority}
          onChange={({ target }) => edit(issue, { priority: target.value as Issue['priority'] })}
        >
          {PRIORITIES.map((priority) => (
            <option key={priority}>{priority}</option>
          ))}
        </select>
      </label>
      <Field
        key={`a${issue.assignee}`}
        label="Assignee"
        placeholder="nobody"
        errors={errors}
        onKeyDown={onKeyDown}
        {...saving('assignee')}
      />
      <textarea
        key={`d${issue.description}`}
        aria-label="Description"
        placeholder="Add a description"
        maxLength={20_000}
        {...saving('description')}
      />
      <Notice error={errors.root ?? errors.description} />
    </div>
  )
}
