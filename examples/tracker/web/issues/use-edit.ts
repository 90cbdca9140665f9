import { useMutation } from '@tanstack/react-query'
import { useState } from 'react'
import type { QueryError } from 'tenonkit/query'
import type contract from '../../contract.js'
import { api, type Issue } from '../api.js'

export type Edit = Partial<
  Pick<Issue, 'title' | 'description' | 'status' | 'priority' | 'assignee'>
>

/** Edits an issue. Its panel and every list show the change at once, and drop it if it is refused. */
export function useEdit() {
  // The mutation's own `error` is that of the last edit, and an earlier one may be what fails.
  const [error, setError] = useState<QueryError<typeof contract.routes.issues.update>>()
  const { mutate } = useMutation(
    api.issues.update.mutationOptions({
      // One after another, so that the last of two quick edits is the one that stays.
      scope: { id: 'issues' },
      onMutate: () => setError(undefined),
      onError: setError,
      optimistic({ params, body }) {
        const edited = (issue: Issue): Issue =>
          issue.number === params.issue ? { ...issue, ...body } : issue
        return [
          api.issues.get.patch({ params }, edited),
          api.issues.list.patchItems({ params: { project: params.project } }, edited),
        ]
      },
    }),
  )
  const edit = ({ project, number }: Issue, body: Edit): void =>
    mutate({ params: { project, issue: number }, body })
  return { edit, error }
}

/** An issue after a message about one. The message may be about another, or older than a fetch. */
export function newer(issue: Issue, told: Issue): Issue {
  return told.number === issue.number && told.updatedAt >= issue.updatedAt ? told : issue
}
