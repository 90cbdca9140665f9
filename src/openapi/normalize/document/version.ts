import { isObject } from '../../../common/json.js'
import { DocumentError } from './problems.js'

export type OpenApiVersion = '2.0' | '3.0' | '3.1' | '3.2'

/** The version a document is written in. Throws if it is not OpenAPI, or not a known version. */
export function versionOf(document: unknown): OpenApiVersion {
  const field = ['openapi', 'swagger', 'swaggerVersion'].find(
    (name) => isObject(document) && document[name] !== undefined,
  )
  if (!field || !isObject(document)) {
    throw new DocumentError('NOT_OPENAPI', {
      pointer: '',
      reason: 'This is not an OpenAPI document: it has no "openapi" or "swagger" field at the top.',
      remedy: 'Give the main file of the description, or add a line such as "openapi: 3.1.0".',
    })
  }
  const written = String(document[field]).trim()
  if (field === 'swagger' && /^2(\.0){0,2}$/.test(written)) return '2.0'
  const match = field === 'openapi' && /^3(?:\.([012])(?:\.\d+(?:-.+)?)?)?$/.exec(written)
  if (match) return `3.${match[1] ?? 0}` as OpenApiVersion
  throw new DocumentError('UNSUPPORTED_VERSION', {
    pointer: `/${field}`,
    reason: `The version "${field}: ${written}" is not supported.`,
    remedy: 'Use "swagger: 2.0", or "openapi" with 3.0, 3.1 or 3.2.',
  })
}
