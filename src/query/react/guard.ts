import type { QueryClient } from '@tanstack/react-query'
import { checkOptionNames, TenonError } from '../../common/error.js'
import { hasRights, type Rights } from '../../contract/auth.js'
import type { UserOptions } from './user-options.js'

/** Options of `createRouteGuard`. */
export interface RouteGuardOptions {
  /** The `redirect` of `@tanstack/react-router`. */
  readonly redirect: (options: { href: string }) => unknown
  /** The path of the login page, which receives the return URL as `?redirect=`. */
  readonly login: string
  /** Where a user without the rights is sent. Without it, the route fails with `FORBIDDEN`. */
  readonly forbidden?: string
}

/** The part of `beforeLoad`'s argument that a guard reads. */
export interface GuardedLoad {
  readonly context: { readonly queryClient: QueryClient }
  readonly location: { readonly href: string }
}

/** Creates a route's `beforeLoad`, which adds `user` to the context of its child routes. */
export type RouteGuard<User> = (rights?: Rights) => (load: GuardedLoad) => Promise<{ user: User }>

/** Guards for TanStack Router and Start, whose context must have the `queryClient`. */
export function createRouteGuard<User>(
  userOptions: UserOptions<User>,
  options: RouteGuardOptions,
): RouteGuard<NonNullable<User>> {
  checkOptionNames('createRouteGuard()', options, ['redirect', 'login', 'forbidden'])
  const { redirect, login, forbidden } = options

  return (rights = {}) => {
    checkOptionNames('A guard', rights, ['roles', 'permissions'])
    return async ({ context, location }) => {
      if (!context?.queryClient) {
        const message = 'A guard needs the cache. Use createRouter({ context: { queryClient } }).'
        throw new TenonError('MISSING_QUERY_CLIENT', message)
      }
      const user = await context.queryClient.fetchQuery(userOptions)
      if (!user) {
        const back = new URLSearchParams({ redirect: location.href })
        throw redirect({ href: `${login}${login.includes('?') ? '&' : '?'}${back}` })
      }
      if (hasRights(user, rights)) return { user }
      if (forbidden !== undefined) throw redirect({ href: forbidden })
      throw new TenonError('FORBIDDEN', 'You do not have the rights to see this page.')
    }
  }
}
