import { type AuthRequirement, authRules, type SecuritySchemes } from '../../../contract/auth.js'
import type { Route } from '../../../contract/route.js'
import type { Draft } from './draft.js'
import { claimName, componentName } from './names.js'

interface Security {
  /** For `components.securitySchemes`. */
  readonly schemes: Draft
  /** The fields that say who may call a route. */
  readonly of: (route: Route) => Draft
}

/** OpenAPI 3.0 allows scopes for these schemes only. */
export function hasScopes(scheme: { readonly type?: unknown } | undefined): boolean {
  return scheme?.type === 'oauth2' || scheme?.type === 'openIdConnect'
}

export function describeSecurity(schemes: SecuritySchemes): Security {
  const taken = new Set(Object.keys(schemes))
  const names = new Map(
    Object.keys(schemes).map((name) => {
      const legal = componentName(name, 'scheme')
      return [name, legal === name ? name : claimName(taken, legal)]
    }),
  )

  function requirementObject(all: readonly AuthRequirement[]): Draft {
    const entries = all.map(({ scheme }) => {
      const scopes = all.flatMap((one) => (one.scheme === scheme && one.permissions) || [])
      return [names.get(scheme), [...new Set(scopes)]]
    })
    return Object.fromEntries(entries)
  }

  function of(route: Route): Draft {
    const rules = authRules(route.auth)
    if (!rules) return names.size > 0 ? { security: [] } : {}
    const security = [...rules.alternatives.map(requirementObject), ...(rules.optional ? [{}] : [])]
    const needsExtension = rules.alternatives
      .flat()
      .some((one) => one.roles || (one.permissions?.length && !hasScopes(schemes[one.scheme])))
    if (!needsExtension) return { security }
    const inFull = rules.alternatives.map((all) =>
      all.map(({ scheme, roles, permissions }) => ({
        scheme: names.get(scheme),
        roles,
        permissions,
      })),
    )
    return { security, 'x-tenon-auth': inFull }
  }

  return {
    schemes: Object.fromEntries(Array.from(names, ([own, name]) => [name, schemes[own]])),
    of,
  }
}
