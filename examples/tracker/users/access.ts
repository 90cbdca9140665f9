import { accessPolicy, roleHierarchy } from 'tenonkit/auth'

/** Who is calling: the `user` of every handler. */
export interface Caller {
  readonly id: string
  readonly name: string
  readonly roles: readonly string[]
  readonly permissions: readonly string[]
}

export const withRights = roleHierarchy({
  admin: { includes: ['member'], permissions: ['moderate'] },
  member: {},
})

/** Rules that depend on the record, which is why the contract's `auth` cannot state them. */
export const authored = accessPolicy({
  remove: (user: Caller, record: { readonly author: string }) =>
    record.author === user.name || user.permissions.includes('moderate'),
})
