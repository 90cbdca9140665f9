import type { Query, QueryClient } from '@tanstack/query-core'
import { kindOf } from './keys.js'
import { isOnTrial, type Patch, patchedBy, tryPatches } from './patches.js'

const waiting = new WeakMap<Query, Promise<void>>()

/**
 * Makes queries stale, and fetches those in use. A fetch under way may have read the old state, so
 * one more follows it, however often this is called meanwhile.
 */
export async function refresh(client: QueryClient, queries: Iterable<Query>): Promise<void> {
  function now(query: Query): Promise<void> {
    waiting.delete(query)
    // A fetch would hide a pending patch. The end of its mutation asks again.
    const refetchType = isOnTrial(query) ? 'none' : 'active'
    return client.invalidateQueries({ queryKey: query.queryKey, exact: true, refetchType })
  }

  function afterItsFetch(query: Query): Promise<void> {
    const again = (): Promise<void> => now(query)
    const done = waiting.get(query) ?? Promise.resolve(query.promise).then(again, again)
    waiting.set(query, done)
    return done
  }

  // A stream keeps itself current, and its fetch may never end.
  const finite = [...new Set(queries)].filter(({ queryKey }) => kindOf(queryKey) !== 'stream')
  await Promise.all(finite.map((query) => (isFetching(query) ? afterItsFetch(query) : now(query))))
}

/** Changes cached replies for good, such as to what a message from the server tells. */
export function applyPatches(client: QueryClient, patches: Patch | readonly Patch[]): void {
  const all = [patches].flat()
  tryPatches(client, all).settle(true)
  // A reply on its way may be older than the patch, and would undo it.
  void refresh(client, all.flatMap((patch) => patchedBy(client, patch)).filter(isFetching))
}

const isFetching = (query: Query): boolean => query.state.fetchStatus === 'fetching'
