import { refuse } from 'tenonkit/server'
import type { User } from './routes.js'

/** A rule that depends on the record, which is why the contract's `auth` cannot state it. */
export function checkOwnership(user: User, record: { readonly author: string }): void {
  if (record.author === user.name || user.roles.includes('admin')) return
  throw refuse('FORBIDDEN', { detail: 'Only its author or an admin may do this.' })
}
