import type {
  MutationFunctionContext,
  MutationOptions,
  Query,
  QueryKey,
} from '@tanstack/query-core'
import { unwrap } from '../client/unwrap.js'
import type { RequestValues } from '../wire/call/write-request.js'
import type { Endpoint } from './endpoint.js'
import { applyOptimistic, matchingQueries, type OptimisticUpdate, type Patch } from './patches.js'
import { refresh } from './refresh.js'
import { requireClient } from './require-client.js'

/** A key prefix, given as a key or as a route or group of `createQueries`. */
type Invalidated = QueryKey | { queryKey(): QueryKey }

/** What a mutation does to the cache. */
export interface CacheEffects<Input, Data> {
  /** Invalidated on success. The mutation stays pending until the active queries have refetched. */
  readonly invalidates?:
    | readonly Invalidated[]
    | ((input: Input, data: Data) => readonly Invalidated[])
  /** Applied immediately and rolled back on failure. The patched queries refetch either way. */
  readonly optimistic?: (input: Input) => Patch | readonly Patch[]
}

type Options = MutationOptions<unknown, unknown, RequestValues>

/** Keyed by the context, which TanStack passes to every callback of one mutation run. */
const updates = new WeakMap<MutationFunctionContext, OptimisticUpdate>()

/** The options of a mutation whose variables are the route's input. */
export function mutationOptions(
  { prefix, call }: Endpoint,
  { invalidates, optimistic, ...own }: Options & CacheEffects<RequestValues, unknown> = {},
): Options {
  const options: Options = {
    mutationKey: [...prefix],
    ...own,
    mutationFn: (input) => unwrap(call(input)),
  }

  if (optimistic) {
    options.onMutate = (input, context) => {
      const { client } = context
      const patches = [optimistic(input)].flat()
      const patched = patches.flatMap((patch) => matchingQueries(client, patch))
      // Same tick as the patch, or a fetch queued behind the cancelled one would start in between.
      for (const query of patched) cancelRefetch(query)
      const { settle } = applyOptimistic(client, patches)
      updates.set(context, { queries: patched, settle })
      return own.onMutate?.(input, context)
    }
    options.onError = (...args) => {
      updates.get(args[3])?.settle(false)
      return own.onError?.(...args)
    }
  }

  if (optimistic || invalidates) {
    const { onMutate } = options
    options.onMutate = (input, context) => {
      requireClient(context)
      return onMutate?.(input, context)
    }
    options.onSettled = async (...args) => {
      const [data, error, input, , context] = args
      requireClient(context)
      const update = updates.get(context)
      update?.settle(!error)
      const named = error
        ? []
        : typeof invalidates === 'function'
          ? invalidates(input, data)
          : invalidates
      const stale = (named ?? []).flatMap((one) =>
        context.client
          .getQueryCache()
          .findAll({ queryKey: 'queryKey' in one ? one.queryKey() : one }),
      )
      const refreshed = refresh(context.client, [...stale, ...(update?.queries ?? [])])
      // Report a failure immediately: the refetch may be failing and retrying for the same reason.
      if (!error) await refreshed
      return own.onSettled?.(...args)
    }
  }
  return options
}

/** Cancels a refetch, which would overwrite a patch. An initial load has no data, and continues. */
function cancelRefetch(query: Query): void {
  const { data } = query.state
  if (data === undefined) return
  void query.cancel({ revert: true })
  // TanStack reverts to the data from before the fetch, dropping patches applied since.
  if (query.state.data !== data) query.setState({ data })
}
