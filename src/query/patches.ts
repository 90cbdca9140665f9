import type { InfiniteData, Query, QueryClient, QueryKey } from '@tanstack/query-core'
import { kindOf } from './keys.js'

/** An update of the cached responses under a key, from a route's `patch` or `patchItems`. */
export interface Patch {
  readonly queryKey: QueryKey
  /** Matches `queryKey` exactly, not as a prefix. */
  readonly exact?: boolean
  /** Called with each response: a plain query's data, or one page of an infinite query. */
  readonly change: (reply: never, index: number) => unknown
}

/** Patches that are applied but may still be rolled back. */
export interface OptimisticUpdate {
  readonly queries: readonly Query[]
  /** Commits these patches, or rolls back only these. Later calls do nothing. */
  settle(keep: boolean): void
}

interface Layer {
  readonly change: Patch['change']
  pending: boolean
}

/** A query's server data and the patches on top of it. Exists while any patch is pending. */
interface PatchStack {
  readonly base: unknown
  layers: Layer[]
  shown: unknown
}

const stacks = new WeakMap<Query, PatchStack>()

/** Whether an optimistic patch of this query still waits for its mutation. */
export const hasPendingPatch = (query: Query): boolean => stackOf(query) !== undefined

/** The plain and infinite queries that a patch applies to. */
export function matchingQueries(client: QueryClient, { queryKey, exact }: Patch): Query[] {
  const found = client.getQueryCache().findAll({ queryKey, exact })
  return found.filter((query) => (kindOf(query.queryKey) ?? 'infinite') === 'infinite')
}

/**
 * Applies patches immediately. Restoring a snapshot would also undo later mutations and messages,
 * so a rollback replays the remaining patches on the server's data.
 */
export function applyOptimistic(client: QueryClient, patches: readonly Patch[]): OptimisticUpdate {
  const applied: [Query, Layer][] = []
  let settled = false

  function settle(keep: boolean): void {
    if (settled) return
    settled = true
    for (const [query, layer] of applied) {
      const stack = stackOf(query)
      if (!stack?.layers.includes(layer)) continue
      layer.pending = false
      if (!keep) {
        stack.layers = stack.layers.filter((other) => other !== layer)
        const replay = (data: unknown, { change }: Layer): unknown =>
          applyChange(query, data, change)
        show(query, stack, stack.layers.reduce(replay, stack.base))
      }
      if (!stack.layers.some(({ pending }) => pending)) stacks.delete(query)
    }
  }

  try {
    for (const patch of patches) {
      for (const query of matchingQueries(client, patch)) {
        const { data } = query.state
        if (data === undefined) continue
        const next = applyChange(query, data, patch.change)
        const stack = stackOf(query) ?? { base: data, layers: [], shown: data }
        const layer = { change: patch.change, pending: true }
        stack.layers.push(layer)
        stacks.set(query, stack)
        applied.push([query, layer])
        show(query, stack, next)
      }
    }
  } catch (error) {
    settle(false)
    throw error
  }
  return { queries: applied.map(([query]) => query), settle }
}

/** Once a fetch or `setQueryData` has replaced the data, there is nothing left to roll back. */
function stackOf(query: Query): PatchStack | undefined {
  const stack = stacks.get(query)
  return stack?.shown === query.state.data ? stack : undefined
}

function applyChange(query: Query, data: unknown, change: Patch['change']): unknown {
  const apply = (reply: unknown, index: number): unknown => change(reply as never, index) ?? reply
  // A live query may have a non-Tenon key, and a hydrated query has no options yet.
  const hasPages = kindOf(query.queryKey) === 'infinite' || 'getNextPageParam' in query.options
  if (!hasPages) return apply(data, 0)
  const infinite = data as InfiniteData<unknown>
  const pages = infinite.pages.map(apply)
  return pages.every((page, at) => page === infinite.pages[at]) ? data : { ...infinite, pages }
}

function show(query: Query, stack: PatchStack, data: unknown): void {
  stack.shown = data
  // `setQueryData` would also declare stale data fresh.
  if (data !== query.state.data) query.setState({ data })
}
