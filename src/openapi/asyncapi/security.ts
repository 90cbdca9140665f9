import { mapValues } from '../../common/map-values.js'
import type { SecurityScheme } from '../../contract/auth.js'
import { type Draft, unlessEmpty } from '../export/document/draft.js'

const FLOWS = ['implicit', 'password', 'clientCredentials', 'authorizationCode']

/** An OpenAPI security scheme in AsyncAPI's form. */
export function toAsyncScheme(given: unknown): Draft {
  const declared = given as SecurityScheme
  const { type, description } = declared
  switch (declared.type) {
    case 'apiKey':
      return { type: 'httpApiKey', description, name: declared.name, in: declared.in }
    case 'mutualTLS':
      return { type: 'X509', description }
    case 'openIdConnect':
      return { type, description, openIdConnectUrl: declared.openIdConnectUrl }
    case 'http': {
      const scheme = declared.scheme.toLowerCase()
      return {
        type,
        description,
        scheme,
        bearerFormat: scheme === 'bearer' ? declared.bearerFormat : undefined,
      }
    }
    case 'oauth2': {
      const known = Object.entries(declared.flows).filter(([name]) => FLOWS.includes(name))
      const flows = mapValues<Draft, Draft>(Object.fromEntries(known), ({ scopes, ...flow }) => ({
        ...flow,
        availableScopes: scopes ?? {},
      }))
      return { type, description, flows }
    }
  }
}

/** AsyncAPI lists single schemes as alternatives. Combinations and scopes go in extensions. */
export function securityOf({ security = [], ...extensions }: Draft): Draft {
  const alternatives = security as Record<string, string[]>[]
  const names = new Set(alternatives.flatMap((all) => Object.keys(all)))
  const needsExtension = alternatives.some(
    (all) => Object.keys(all).length !== 1 || Object.values(all).flat().length > 0,
  )
  return {
    security: unlessEmpty(
      [...names].map((name) => ({ $ref: `#/components/securitySchemes/${name}` })),
    ),
    'x-tenon-security': needsExtension ? security : undefined,
    ...extensions,
  }
}
