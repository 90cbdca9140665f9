import type { AuthRequirement } from '../../../contract/auth.js'
import { type Case, declaredNames, stated, states } from '../../../sampling/cases.js'
import { ACCESS_LEVELS } from './canonical.js'
import type { Match } from './gap.js'

/** The roles and permissions that a caller has, or that are required. Any one role is enough. */
type Rights = Pick<AuthRequirement, 'roles' | 'permissions'>

/** One access level of a `resource`: what a logged-in caller needs, and the fields that it shows. */
interface Access extends Rights {
  readonly fields: readonly string[]
}

/** Every caller that could read a field of a resource must still receive it. */
export function compareAccess({ sent, taken, gaps }: Match): void {
  if (!states(sent, ACCESS_LEVELS)) return
  const expected = declaredNames(taken)
  for (const property of [...declaredNames(sent)].filter((name) => expected.has(name))) {
    const [asked, held] = [accessTo(property, sent), accessTo(property, taken)]
    if (!asked || (held && grants(held, asked))) continue
    gaps.push({ kind: 'access', property, says: [inWords(asked), inWords(held)], certain: true })
  }
}

/** Returns undefined for a public field. */
function accessTo(property: string, one: Case): Access | undefined {
  return stated<Record<string, Access>>(one, ACCESS_LEVELS)
    .flatMap(Object.values)
    .find(({ fields }) => Array.isArray(fields) && fields.includes(property))
}

/** Whether every caller with the `held` rights also has the required ones. */
export function grants(held: Rights, { roles, permissions = [] }: Rights): boolean {
  return (
    permissions.every((permission) => held.permissions?.includes(permission)) &&
    (!roles || held.roles?.every((role) => roles.includes(role)) === true)
  )
}

/** Such as `['role admin or owner', 'users:read']`. */
export function listRights({ roles, permissions = [] }: Rights): string[] {
  return [...(roles ? [`role ${roles.toSorted().join(' or ')}`] : []), ...permissions.toSorted()]
}

function inWords(access: Access | undefined): string {
  return access ? listRights(access).join(' and ') || 'whoever is logged in' : 'everyone'
}
