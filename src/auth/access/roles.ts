import { checkOptionNames, invalidOption } from '../../common/error.js'
import type { Principal } from '../../server/principal.js'
import { namesIn } from '../jwt/claims.js'

/** The roles that a role includes, and the permissions that it grants. */
export interface RoleDefinition<Role extends string = string> {
  /** The roles that this one inherits, transitively. */
  readonly includes?: readonly Role[]
  readonly permissions?: readonly string[]
}

/**
 * Returns a function that adds a user's inherited roles and permissions. Pass it to `withUser`, and
 * the contract's `roles`, guards and field visibility all see the result.
 */
export function roleHierarchy<Role extends string>(
  roles: Readonly<Record<Role, RoleDefinition<NoInfer<Role>>>>,
): <User extends Principal>(user: User) => User & Record<'roles' | 'permissions', string[]> {
  const definitions = new Map<string, RoleDefinition>(Object.entries(roles))

  function implied(role: string, path: readonly string[]): string[] {
    const definition = definitions.get(role)
    if (!definition) {
      throw invalidOption(`The role "${path.at(-1)}" includes the unknown "${role}". Define it.`)
    }
    if (path.includes(role)) {
      throw invalidOption(
        `Roles include each other: ${[...path, role].join(' > ')}. Break the loop.`,
      )
    }
    checkOptionNames(`The role "${role}"`, definition, ['includes', 'permissions'])
    return [role, ...(definition.includes ?? []).flatMap((one) => implied(one, [...path, role]))]
  }
  const closures = new Map([...definitions.keys()].map((role) => [role, implied(role, [])]))

  return (user) => {
    const held = namesIn(namesIn([user.roles]).map((role) => closures.get(role) ?? role))
    const granted = held.map((role) => definitions.get(role)?.permissions)
    return { ...user, roles: held, permissions: namesIn([user.permissions, ...granted]) }
  }
}
