import type { QueryFunction, QueryKey } from '@tanstack/react-query'
import { ApiError } from '../../wire/call/api-error.js'
import type { QueryOptions } from '../option-types.js'

/** A route of `createQueries` that responds with the current user, or with 401. */
export interface UserRoute<User> {
  queryKey(): QueryKey
  queryOptions(): { queryFn: QueryFunction<User> }
}

/** The query for the current user. Its data is `null` when logged out. */
export type UserOptions<User> = QueryOptions<User | null, Error>

export const isUnauthenticated = (error: unknown): boolean =>
  error instanceof ApiError && error.status === 401

export function userOptionsOf<User>(route: UserRoute<User>): UserOptions<User> {
  const { queryFn } = route.queryOptions()
  return {
    // Nested under the route's key, so that invalidating the route refetches the user.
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
