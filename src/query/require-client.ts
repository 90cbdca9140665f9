import type { QueryClient } from '@tanstack/query-core'
import { TenonError } from '../common/error.js'

/**
 * The peer range allows any TanStack Query, so that an old one cannot block installing Tenon for
 * its other features. Old versions are detected here: they pass no `client` to callbacks.
 */
export function requireClient(context: { readonly client?: QueryClient } | undefined): void {
  if (context?.client) return
  const message = 'This needs TanStack Query 5.89 or later. Upgrade your @tanstack packages.'
  throw new TenonError('MISSING_PEER', message)
}
