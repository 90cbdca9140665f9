import { useMutation } from '@tanstack/react-query'
import { Outlet, useLoaderData } from '@tanstack/react-router'
import type { ReactNode } from 'react'
import { fieldErrors } from 'tenonkit/query'
import { api, useSocket } from '../api.js'
import { Field, Form } from '../parts/form.js'
import { FilterBar } from './filters.js'
import { IssueList } from './issue-list.js'

const STATES = {
  connecting: 'Connecting',
  open: 'Live',
  reconnecting: 'Reconnecting',
  closed: 'Offline',
}

/** A project's issues, and beside them the one that is open. */
export function ProjectPage(): ReactNode {
  const { key, name, description } = useLoaderData({ from: '/inside/projects/$project' })
  const { state } = useSocket()
  return (
    <div className="project" key={key}>
      <section>
        <header>
          <h1>{name}</h1>
          <output className="connection" data-state={state}>
            {STATES[state]}
          </output>
          <p>{description}</p>
        </header>
        <NewIssue project={key} />
        <FilterBar />
        <IssueList project={key} />
      </section>
      <Outlet />
    </div>
  )
}

function NewIssue(params: { project: string }): ReactNode {
  const { mutate, error, isPending } = useMutation(
    api.issues.create.mutationOptions({ invalidates: [api.issues.list.queryKey({ params })] }),
  )
  const errors = fieldErrors(error)
  return (
    <Form
      className="inline"
      action="Add issue"
      errors={errors}
      busy={isPending}
      onSubmit={(field, onSuccess) =>
        mutate({ params, body: { title: field('title') } }, { onSuccess })
      }
    >
      <Field
        label="New issue"
        name="title"
        placeholder="What needs doing?"
        autoComplete="off"
        errors={errors}
      />
    </Form>
  )
}
