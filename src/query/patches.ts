import type { InfiniteData, Query, QueryClient, QueryKey } from '@tanstack/query-core'
import { kindOf } from './keys.js'

/** A change to the cached replies under a key, as a route's `patch` and `patchItems` describe it. */
export interface Patch {
  readonly queryKey: QueryKey
  /** Leaves out the queries whose keys only begin with `queryKey`. */
  readonly exact?: boolean
  /** Given each reply: a plain query's data, or one page of an infinite query's. */
  readonly change: (reply: never, index: number) => unknown
}

/** Patches that are shown, and may yet be taken back. */
export interface Trial {
  readonly queries: readonly Query[]
  /** Keeps the patches, or takes them back and leaves all others. Only the first call counts. */
  settle(keep: boolean): void
}

interface Layer {
  readonly change: Patch['change']
  pending: boolean
}

/** A query's data as the server gave it, and the patches on top, while any of them is pending. */
interface Ledger {
  readonly base: unknown
  layers: Layer[]
  shown: unknown
}

const ledgers = new WeakMap<Query, Ledger>()

/** Whether an optimistic patch of this query still waits for its mutation. */
export const isOnTrial = (query: Query): boolean => ledgerOf(query) !== undefined

/** The queries that hold replies and that a patch applies to. */
export function patchedBy(client: QueryClient, { queryKey, exact }: Patch): Query[] {
  const found = client.getQueryCache().findAll({ queryKey, exact })
  return found.filter((query) => (kindOf(query.queryKey) ?? 'infinite') === 'infinite')
}

/**
 * Shows patches at once. Restoring a snapshot would also undo what other mutations and messages
 * have changed since, so taking one back plays the others again on the server's data.
 */
export function tryPatches(client: QueryClient, patches: readonly Patch[]): Trial {
  const placed: [Query, Layer][] = []
  let settled = false

  function settle(keep: boolean): void {
    if (settled) return
    settled = true
    for (const [query, layer] of placed) {
      const ledger = ledgerOf(query)
      if (!ledger?.layers.includes(layer)) continue
      layer.pending = false
      if (!keep) {
        ledger.layers = ledger.layers.filter((other) => other !== layer)
        const replay = (data: unknown, { change }: Layer): unknown => changed(query, data, change)
        show(query, ledger, ledger.layers.reduce(replay, ledger.base))
      }
      if (!ledger.layers.some(({ pending }) => pending)) ledgers.delete(query)
    }
  }

  try {
    for (const patch of patches) {
      for (const query of patchedBy(client, patch)) {
        const { data } = query.state
        if (data === undefined) continue
        const next = changed(query, data, patch.change)
        const ledger = ledgerOf(query) ?? { base: data, layers: [], shown: data }
        const layer = { change: patch.change, pending: true }
        ledger.layers.push(layer)
        ledgers.set(query, ledger)
        placed.push([query, layer])
        show(query, ledger, next)
      }
    }
  } catch (error) {
    settle(false)
    throw error
  }
  return { queries: placed.map(([query]) => query), settle }
}

/** Once a fetch or `setQueryData` has replaced the data, there is nothing left to take back. */
function ledgerOf(query: Query): Ledger | undefined {
  const ledger = ledgers.get(query)
  return ledger?.shown === query.state.data ? ledger : undefined
}

function changed(query: Query, data: unknown, change: Patch['change']): unknown {
  const apply = (reply: unknown, index: number): unknown => change(reply as never, index) ?? reply
  // A live query may have a key that is not Tenon's, and one that was hydrated has no options yet.
  const hasPages = kindOf(query.queryKey) === 'infinite' || 'getNextPageParam' in query.options
  if (!hasPages) return apply(data, 0)
  const infinite = data as InfiniteData<unknown>
  const pages = infinite.pages.map(apply)
  return pages.every((page, at) => page === infinite.pages[at]) ? data : { ...infinite, pages }
}

function show(query: Query, ledger: Ledger, data: unknown): void {
  ledger.shown = data
  // `setQueryData` would also declare stale data fresh.
  if (data !== query.state.data) query.setState({ data })
}
