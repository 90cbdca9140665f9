import { hashKey, type QueryClient, useQuery, useQueryClient } from '@tanstack/react-query'
import { createContext, createElement, type ReactNode, useEffect, useMemo } from 'react'
import { hasRights, type Rights } from '../../contract/auth.js'
import { keyText } from '../keys.js'
import { refresh } from '../refresh.js'
import { useLatest } from './use-latest.js'
import { useRequiredContext } from './use-required-context.js'
import {
  isUnauthenticated,
  type UserOptions,
  type UserRoute,
  userOptionsOf,
} from './user-options.js'

/** The result of `useAuth`. */
export interface AuthState<User> {
  /** `null` when logged out, and `undefined` until it is known. */
  readonly user: User | null | undefined
  /** Why the user could not be loaded. A 401 means logged out, and is not an error. */
  readonly error: Error | null
  /** Whether the user has any one of the roles and all of the permissions. */
  can(rights: Rights): boolean
}

/** Props of `AuthProvider`. */
export interface AuthProviderProps<User> {
  readonly children?: ReactNode
  /** Called when the user or their rights change. Re-run the router's guards here. */
  readonly onChange?: (user: User | null) => void
}

/** A provider of the current user, and its hooks. */
export interface AuthHooks<User> {
  AuthProvider(props: AuthProviderProps<User>): ReactNode
  useUser(): User | null | undefined
  useAuth(): AuthState<User>
  /** For `createRouteGuard`, and for prefetching on a server. */
  readonly userOptions: UserOptions<User>
}

/** Auth hooks for the route that returns the current user: `createAuthHooks(queries.account.me)`. */
export function createAuthHooks<User>(route: UserRoute<User>): AuthHooks<User> {
  const userOptions = userOptionsOf(route)
  const context = createContext<AuthState<User> | undefined>(undefined)

  function AuthProvider({ children, onChange }: AuthProviderProps<User>): ReactNode {
    const client = useQueryClient()
    const { data: user, error } = useQuery(userOptions)
    const latest = useLatest(onChange)
    useEffect(
      () => watchUser(client, userOptions, (now) => latest.current?.(now)),
      [client, latest],
    )
    const value = useMemo(
      () => ({ user, error, can: (rights: Rights) => hasRights(user as Rights, rights) }),
      [user, error],
    )
    return createElement(context.Provider, { value }, children)
  }

  const useAuth = (): AuthState<User> => useRequiredContext(context, 'AuthProvider')
  return { AuthProvider, useAuth, useUser: () => useAuth().user, userOptions }
}

/** Refetches the user after any 401. Resets the cache for a new user, as keys omit credentials. */
function watchUser<User>(
  client: QueryClient,
  { queryKey }: UserOptions<User>,
  onChange: (user: User | null) => void,
): () => void {
  const queries = client.getQueryCache()
  const hash = hashKey(queryKey)
  let known = identityOf(client.getQueryData(queryKey))

  function onFailure({ type, error }: { type: string; error?: unknown }): void {
    if (type !== 'error' || !isUnauthenticated(error) || !client.getQueryData(queryKey)) return
    void refresh(client, queries.findAll({ queryKey }))
  }

  function onUser(user: User | null | undefined): void {
    const before = known
    known = identityOf(user) ?? before
    if (before === undefined || known === before) return
    void client.resetQueries({ predicate: (query) => hashKey(query.queryKey) !== hash })
    onChange(user as User | null)
  }

  const stops = [
    client
      .getMutationCache()
      .subscribe((event) => event.type === 'updated' && onFailure(event.action)),
    queries.subscribe((event) => {
      if (event.type !== 'updated') return
      if (hashKey(event.query.queryKey) === hash) onUser(event.query.state.data)
      else onFailure(event.action)
    }),
  ]
  return () => {
    for (const stop of stops) stop()
  }
}

/** The fields that determine what a user may see. Without an `id`, any change counts. */
function identityOf(user: unknown): string | undefined {
  if (user === undefined) return undefined
  const { id, roles, permissions } = Object(user)
  return keyText(id === undefined ? user : [id, roles, permissions], 'the user')
}
