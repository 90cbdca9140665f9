import { checkOptionNames, invalidContract } from '../../common/error.js'
import { authRules, type SecuritySchemes } from '../auth.js'
import type { Route } from '../route.js'

type Fields = Readonly<Record<string, unknown>>

const isText = (value: unknown): boolean => typeof value === 'string' && value !== ''

/** Whether a security scheme of each type says where its credential is. */
export const IS_COMPLETE: Readonly<Record<string, (scheme: Fields) => boolean>> = {
  apiKey: (scheme) => isText(scheme.name) && /^(header|query|cookie)$/.test(String(scheme.in)),
  http: (scheme) => isText(scheme.scheme),
  oauth2: (scheme) => typeof scheme.flows === 'object' && scheme.flows !== null,
  openIdConnect: (scheme) => isText(scheme.openIdConnectUrl),
  mutualTLS: () => true,
}

export function checkSchemes(security: SecuritySchemes): void {
  for (const [name, scheme] of Object.entries(security)) {
    if (IS_COMPLETE[scheme?.type]?.(scheme) === true) continue
    throw invalidContract(
      `The security scheme "${name}" is incomplete. Write it as OpenAPI does, such as ` +
        "{ type: 'http', scheme: 'bearer' } or { type: 'apiKey', in: 'header', name: 'x-api-key' }.",
    )
  }
}

/** What is wrong with a route's `auth`, if anything. A misspelt rule would go unenforced. */
export function authMistake({ auth, name }: Route, security: SecuritySchemes): string | undefined {
  const schemes = Object.keys(security)
  if (auth === undefined && schemes.length > 0) {
    return 'has no auth. Name a scheme on it or above it, or write auth: false if it is public.'
  }
  if (auth === undefined || auth === false) return undefined
  const known = schemes.length > 0 ? `use one of: ${schemes.join(', ')}` : 'write auth: false'
  const owner = `"auth" of route "${name}"`
  for (const alternative of [auth].flat()) {
    if (typeof alternative === 'string') continue
    if (typeof alternative !== 'object' || alternative === null) {
      return `has ${alternative} in auth. Name a scheme of security: ${known}.`
    }
    if ('all' in alternative) checkOptionNames(owner, alternative, ['all', 'optional'])
  }
  const alternatives = authRules(auth)?.alternatives ?? []
  if (alternatives.length === 0 || alternatives.some((all) => all.length === 0)) {
    return 'has an empty list in auth. Name a scheme, or write auth: false if it is public.'
  }
  for (const requirement of alternatives.flat()) {
    checkOptionNames(owner, requirement, ['scheme', 'roles', 'permissions', 'optional'])
    const { scheme, roles, permissions } = requirement
    if (!schemes.includes(scheme)) {
      return `names the unknown scheme "${scheme}". Add it to security, or ${known}.`
    }
    if (![roles ?? [], permissions ?? []].every(Array.isArray)) {
      return "needs its roles and permissions as lists, such as ['admin']."
    }
    if (roles?.length === 0) {
      return 'has an empty list of roles, which nobody could meet. Name one or leave it out.'
    }
  }
  return undefined
}
