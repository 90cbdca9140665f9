import { randomBytes } from 'node:crypto'
import type { SecurityScheme, SecuritySchemes } from '../../../contract/auth.js'
import { expression } from '../../code/expression.js'
import type { Choices } from './choices.js'

const BEARER = ['bearer', { type: 'http', scheme: 'bearer' }] as const
const API_KEY = ['apiKey', { type: 'apiKey', in: 'header', name: 'x-api-key' }] as const

/** The authenticator in `auth.ts` that fits a scheme. */
function authenticatorOf(scheme: SecurityScheme): 'byToken' | 'byKey' | 'nobody' {
  if (scheme.type === 'apiKey') return 'byKey'
  if (scheme.type === 'http') return scheme.scheme.toLowerCase() === 'bearer' ? 'byToken' : 'nobody'
  return scheme.type === 'mutualTLS' ? 'nobody' : 'byToken'
}

/** The project's security scheme. Reuses one from the API description if it is of the same kind. */
function ownScheme(auth: Choices['auth'], described: SecuritySchemes): [string, SecurityScheme] {
  const [name, scheme] = auth === 'api-key' ? API_KEY : BEARER
  const similar = Object.entries(described).find(
    ([, other]) => other.type === scheme.type && authenticatorOf(other) === authenticatorOf(scheme),
  )
  return similar ?? [Object.hasOwn(described, name) ? `${name}OfApp` : name, scheme]
}

/** The template values for auth, given the chosen kind and a description's schemes. */
export function authValues(auth: Choices['auth'], described: SecuritySchemes = {}) {
  const own = auth === 'none' ? undefined : ownScheme(auth, described)
  const authenticators = Object.entries({ ...described, ...(own && { [own[0]]: own[1] }) }).map(
    ([scheme, definition]) => ({
      scheme,
      by: auth === 'none' ? 'nobody' : authenticatorOf(definition),
    }),
  )
  const uses = (checker: string): boolean => authenticators.some(({ by }) => by === checker)
  const [usesTokens, usesKeys, usesNobody] = ['byToken', 'byKey', 'nobody'].map(uses)
  const accounts = auth === 'accounts'
  const jwt = usesTokens && !accounts
  const chosen = (names: Record<string, unknown>): string[] =>
    Object.keys(names).filter((name) => names[name])
  const imports = {
    'type AuthUser': usesNobody,
    createTokens: accounts,
    jwt,
    serviceTokens: usesKeys,
  }
  return {
    ...{ accounts, jwt, usesTokens, usesKeys, usesNobody, authenticators },
    scheme: own?.[0],
    schemeCode: own && expression(own[1], '  ', own[0].length + 3),
    authImports: chosen(imports).join(', '),
    secrets: chosen({ AUTH_SECRET: usesTokens, API_KEY: usesKeys }).map((name) => ({
      name,
      value: randomBytes(32).toString('base64url'),
    })),
  }
}
