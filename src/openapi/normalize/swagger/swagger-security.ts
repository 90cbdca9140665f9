import { extract, isExtension, isObject, type JsonObject } from '../../../common/json.js'

const FLOWS = new Map([
  ['application', 'clientCredentials'],
  ['accessCode', 'authorizationCode'],
])

/** Rewrites one of Swagger 2.0's `securityDefinitions` as a Security Scheme Object. */
export function upgradeSecurityScheme(scheme: JsonObject): void {
  if (scheme.type === 'basic') Object.assign(scheme, { type: 'http', scheme: 'basic' })
  if (scheme.type !== 'oauth2' || scheme.flows) return
  const { flow, scopes, ...urls } = extract(scheme, (key) =>
    /^(flow|scopes|authorizationUrl|tokenUrl)$/.test(key),
  )
  const names = isObject(scopes) ? { ...scopes } : {}
  const extensions = extract(names, (key) => isExtension(key) && typeof names[key] !== 'string')
  const name = FLOWS.get(String(flow)) ?? String(flow)
  // Generators fill in both URLs, but OpenAPI 3 allows each flow only those it uses.
  if (name === 'implicit') delete urls.tokenUrl
  else if (name !== 'authorizationCode') delete urls.authorizationUrl
  scheme.flows = flow ? { [name]: { ...urls, scopes: names, ...extensions } } : {}
}
