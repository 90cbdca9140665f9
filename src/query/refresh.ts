import type { Query, QueryClient } from '@tanstack/query-core'
import { kindOf } from './keys.js'
import { applyOptimistic, hasPendingPatch, matchingQueries, type Patch } from './patches.js'

const waiting = new WeakMap<Query, Promise<void>>()

/**
 * Invalidates queries and refetches the active ones. A fetch in flight may have read old data, so
 * exactly one more follows it, however often this is called meanwhile.
 */
export async function refresh(client: QueryClient, queries: Iterable<Query>): Promise<void> {
  function invalidate(query: Query): Promise<void> {
    waiting.delete(query)
    // A refetch would overwrite a pending patch. Its mutation refetches when it settles.
    const refetchType = hasPendingPatch(query) ? 'none' : 'active'
    return client.invalidateQueries({ queryKey: query.queryKey, exact: true, refetchType })
  }

  function afterFetch(query: Query): Promise<void> {
    const again = (): Promise<void> => invalidate(query)
    const done = waiting.get(query) ?? Promise.resolve(query.promise).then(again, again)
    waiting.set(query, done)
    return done
  }

  // A stream keeps itself current, and its fetch may never end.
  const finite = [...new Set(queries)].filter(({ queryKey }) => kindOf(queryKey) !== 'stream')
  await Promise.all(
    finite.map((query) => (isFetching(query) ? afterFetch(query) : invalidate(query))),
  )
}

/** Updates cached responses with no rollback, such as from a server message. */
export function applyPatches(client: QueryClient, patches: Patch | readonly Patch[]): void {
  const all = [patches].flat()
  applyOptimistic(client, all).settle(true)
  // A response in flight may be older than the patch, and would overwrite it.
  void refresh(client, all.flatMap((patch) => matchingQueries(client, patch)).filter(isFetching))
}

const isFetching = (query: Query): boolean => query.state.fetchStatus === 'fetching'
