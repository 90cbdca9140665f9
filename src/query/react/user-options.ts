import type { QueryFunction, QueryKey } from '@tanstack/react-query'
import { ApiError } from '../../wire/call/api-error.js'
import type { QueryOptions } from '../option-types.js'

/** A route of `createQueries` that answers with the caller, or with 401. */
export interface UserRoute<User> {
  queryKey(): QueryKey
  queryOptions(): { queryFn: QueryFunction<User> }
}

/** The query of who is logged in. Its data is `null` for nobody. */
export type UserOptions<User> = QueryOptions<User | null, Error>

export const isUnauthenticated = (error: unknown): boolean =>
  error instanceof ApiError && error.status === 401

export function userOptionsOf<User>(route: UserRoute<User>): UserOptions<User> {
  const { queryFn } = route.queryOptions()
  return {
    // Below the route's own key, so that invalidating the route asks again.
    queryKey: [...route.queryKey(), {}, 'user'] as never,
    staleTime: 60_000,
    async queryFn({ client, queryKey, meta }) {
      // Reading TanStack's signal would let a provider that unmounts cancel what a guard waits for.
      const { signal } = new AbortController()
      try {
        return await queryFn({ client, queryKey, meta, signal })
      } catch (error) {
        if (isUnauthenticated(error)) return null
        throw error
      }
    },
  }
}
