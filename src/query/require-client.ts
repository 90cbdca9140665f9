import type { QueryClient } from '@tanstack/query-core'
import { TenonError } from '../common/error.js'

/**
 * The manifest takes any TanStack Query, so that an old one cannot stop a project from installing
 * Tenon for its other parts. An old one is known by the client that its callbacks are not given.
 */
export function requireClient(context: { readonly client?: QueryClient } | undefined): void {
  if (context?.client) return
  const message = 'This needs TanStack Query 5.89 or later. Upgrade your @tanstack packages.'
  throw new TenonError('MISSING_PEER', message)
}
