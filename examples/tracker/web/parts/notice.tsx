import type { ReactNode } from 'react'
import { fieldErrors } from 'tenonkit/query'

/** What went wrong, if anything did. */
export function Notice({ error }: { error: unknown }): ReactNode {
  const message = Object.values(fieldErrors(error)).join(' ')
  return (
    message && (
      <p className="notice" role="alert">
        {message}
      </p>
    )
  )
}
