import { type Case, declaredNames, stated, states } from '../../../sampling/cases.js'
import { ACCESS_LEVELS } from './canonical.js'
import type { Match } from './gap.js'

/** What one level of a `resource` asks of a caller who is logged in, and the fields that it shows. */
interface Access {
  readonly roles?: readonly string[]
  readonly permissions?: readonly string[]
  readonly fields: readonly string[]
}

/** Whoever expects a field of a resource must still be sent it. */
export function compareAccess({ sent, taken, gaps }: Match): void {
  if (!states(sent, ACCESS_LEVELS)) return
  const expected = declaredNames(taken)
  for (const property of [...declaredNames(sent)].filter((name) => expected.has(name))) {
    const [asked, held] = [accessTo(property, sent), accessTo(property, taken)]
    if (!asked || (held && grants(held, asked))) continue
    gaps.push({ kind: 'access', property, says: [inWords(asked), inWords(held)], certain: true })
  }
}

/** Nothing, for a public field. */
function accessTo(property: string, one: Case): Access | undefined {
  return stated<Record<string, Access>>(one, ACCESS_LEVELS)
    .flatMap(Object.values)
    .find(({ fields }) => Array.isArray(fields) && fields.includes(property))
}

function grants(held: Access, { roles, permissions = [] }: Access): boolean {
  return (
    permissions.every((permission) => held.permissions?.includes(permission)) &&
    (!roles || held.roles?.every((role) => roles.includes(role)) === true)
  )
}

function inWords(access: Access | undefined): string {
  if (!access) return 'everyone'
  const roles = access.roles ? [`role ${access.roles.toSorted().join(' or ')}`] : []
  return (
    [...roles, ...(access.permissions?.toSorted() ?? [])].join(' and ') || 'whoever is logged in'
  )
}
