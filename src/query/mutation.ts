import type {
  MutationFunctionContext,
  MutationOptions,
  Query,
  QueryKey,
} from '@tanstack/query-core'
import { unwrap } from '../client/unwrap.js'
import type { RequestValues } from '../wire/call/write-request.js'
import type { Endpoint } from './endpoint.js'
import { type Patch, patchedBy, type Trial, tryPatches } from './patches.js'
import { refresh } from './refresh.js'
import { requireClient } from './require-client.js'

/** Queries by the start of their keys: a key, or a route or a group of `createQueries`. */
type Invalidated = QueryKey | { queryKey(): QueryKey }

/** What a mutation does to the cache. */
export interface CacheEffects<Input, Data> {
  /** Made stale once it has succeeded. It stays pending until those in use have been fetched. */
  readonly invalidates?:
    | readonly Invalidated[]
    | ((input: Input, data: Data) => readonly Invalidated[])
  /** Shown at once and taken back if it fails. Either way, the patched queries are then fetched. */
  readonly optimistic?: (input: Input) => Patch | readonly Patch[]
}

type Options = MutationOptions<unknown, unknown, RequestValues>

/** By the context, which TanStack hands to every callback of one run. */
const trials = new WeakMap<MutationFunctionContext, Trial>()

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
      const patched = patches.flatMap((patch) => patchedBy(client, patch))
      // In one turn with the patch, or a fetch that waited for the stopped one would begin between.
      for (const query of patched) stopRefetch(query)
      const { settle } = tryPatches(client, patches)
      trials.set(context, { queries: patched, settle })
      return own.onMutate?.(input, context)
    }
    options.onError = (...args) => {
      trials.get(args[3])?.settle(false)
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
      const trial = trials.get(context)
      trial?.settle(!error)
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
      const refreshed = refresh(context.client, [...stale, ...(trial?.queries ?? [])])
      // A failure is told at once: the fetch may be failing for the same reason, and retrying.
      if (!error) await refreshed
      return own.onSettled?.(...args)
    }
  }
  return options
}

/** A reply on its way would overwrite a patch. A first load has nothing to patch, and goes on. */
function stopRefetch(query: Query): void {
  const { data } = query.state
  if (data === undefined) return
  void query.cancel({ revert: true })
  // TanStack goes back to the data from before the fetch, without what was patched in since.
  if (query.state.data !== data) query.setState({ data })
}
