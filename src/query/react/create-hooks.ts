import {
  useInfiniteQuery,
  useMutation,
  useQuery,
  useSuspenseInfiniteQuery,
  useSuspenseQuery,
} from '@tanstack/react-query'
import { routeQueries } from '../create-queries.js'
import { type Endpoint, mirror, type QueriesOptions } from '../endpoint.js'
import type { Hooks } from './hook-types.js'

/** All that `createQueries` gives, and on each route the hooks that take its options. */
export function createHooks<C extends object>(client: C, options: QueriesOptions = {}): Hooks<C> {
  return mirror(client, options, routeHooks) as Hooks<C>
}

function routeHooks(endpoint: Endpoint): object {
  const queries = routeQueries(endpoint)
  const { queryOptions, infiniteOptions, streamOptions, mutationOptions } = queries
  type Given = Parameters<typeof queryOptions>
  return {
    ...queries,
    useQuery: (...given: Given) => useQuery(queryOptions(...given) as never),
    useSuspenseQuery: (...given: Given) => useSuspenseQuery(queryOptions(...given) as never),
    useInfiniteQuery: (...given: Given) => useInfiniteQuery(infiniteOptions(...given) as never),
    useSuspenseInfiniteQuery: (...given: Given) =>
      useSuspenseInfiniteQuery(infiniteOptions(...given) as never),
    useStream: (...given: Given) => useQuery(streamOptions(...given) as never),
    useMutation: (given?: object) => useMutation(mutationOptions(given)),
  }
}
