import { TenonError } from '../../../common/error.js'
import { mapValues } from '../../../common/map-values.js'
import type { OpenApiDocument } from '../document/document.js'
import type { Draft } from '../document/draft.js'
import { hasScopes } from '../document/security.js'
import { rewrite, toExtensions } from './rewrite.js'
import { toSchema30 } from './schema-3-0.js'

/** From 3.1. What that version added is kept in extensions. */
export function toVersion30(document: Draft): Draft {
  const schemes = (document as OpenApiDocument).components?.securitySchemes ?? {}
  for (const [name, { type }] of Object.entries(schemes)) {
    if (type !== 'mutualTLS') continue
    const message = `OpenAPI 3.0 cannot describe the mutualTLS scheme "${name}". Use 3.1 or 3.2.`
    throw new TenonError('NOT_IN_VERSION', message)
  }

  const withoutOtherScopes = (object: Draft): Draft => {
    if (!Array.isArray(object.security)) return object
    const security = object.security.map((requirement: Draft) =>
      mapValues(requirement, (scopes, name) => (hasScopes(schemes[name]) ? scopes : [])),
    )
    return { ...object, security }
  }
  const keepWebhooks = toExtensions('x-', ['webhooks', 'jsonSchemaDialect'])

  const converted = rewrite(document, {
    openapi: (object) => keepWebhooks(withoutOtherScopes(object)),
    info: toExtensions('x-', ['summary']),
    license: toExtensions('x-oai-license-', ['identifier']),
    components: toExtensions('x-', ['pathItems']),
    operation: withoutOtherScopes,
    schema: toSchema30,
  })
  return { ...converted, openapi: '3.0.4' }
}
