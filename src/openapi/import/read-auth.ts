import { asList, member } from '../../common/json.js'
import { mapValues } from '../../common/map-values.js'
import type {
  Auth,
  AuthAlternative,
  AuthRequirement,
  SecurityScheme,
  SecuritySchemes,
} from '../../contract/auth.js'
import {
  type ListedOperation,
  type NormalizedDocument,
  resolveReference,
} from '../normalize/index.js'
import { compact } from './reading.js'

export function readSecuritySchemes(document: NormalizedDocument): SecuritySchemes {
  const schemes = document.components.securitySchemes ?? {}
  return mapValues(schemes, (scheme) => resolveReference(document, scheme) as SecurityScheme)
}

/** Who may call an operation. Scopes are permissions, and `{}` among the requirements is `optional`. */
export function readAuth({ security = [], operation }: ListedOperation): Auth {
  const required = security.filter((requirement) => Object.keys(requirement).length > 0)
  const optional = required.length < security.length
  const alternatives = required.map((requirement, index): AuthAlternative => {
    const all = Object.entries(requirement).map(([scheme, scopes]): AuthRequirement => {
      const permissions = scopes.length > 0 ? scopes : undefined
      const roles = rolesOf(member(operation['x-tenon-auth'], `${index}`), scheme)
      return compact({ scheme, roles, permissions })
    })
    const [only] = all
    if (!only || all.length > 1) return { all: all.map(shorten), ...(optional && { optional }) }
    return optional ? { ...only, optional } : shorten(only)
  })
  return alternatives.length > 1 ? alternatives : (alternatives[0] ?? false)
}

const shorten = (requirement: AuthRequirement): string | AuthRequirement =>
  Object.keys(requirement).length === 1 ? requirement.scheme : requirement

/** OpenAPI has no roles, so an export keeps them in an extension. */
function rolesOf(alternative: unknown, scheme: string): string[] | undefined {
  const requirement = asList(alternative).find((one) => member(one, 'scheme') === scheme)
  const roles = asList(member(requirement, 'roles') ?? []).map(String)
  return roles.length > 0 ? roles : undefined
}
