import {
  asList,
  isObject,
  type JsonObject,
  member,
  objectsIn,
  setMember,
} from '../../common/json.js'
import { childPointer } from '../../common/json-pointer.js'
import { IS_COMPLETE } from '../../contract/define/check-auth.js'
import { type Context, originOf } from './document/context.js'
import { DocumentError } from './document/problems.js'

const FALLBACK = { type: 'apiKey', in: 'header', name: 'Authorization' }

/** Makes every security scheme one that a server can enforce. */
export function repairSchemes(document: JsonObject, context: Context): void {
  for (const [name, scheme] of objectsIn(member(document.components, 'securitySchemes'))) {
    const written = String(scheme.type)
    const type = Object.keys(IS_COMPLETE).find(
      (known) => known.toLowerCase() === written.toLowerCase(),
    )
    if (scheme.$ref) continue
    if (type && IS_COMPLETE[type]?.(scheme)) scheme.type = type
    else {
      const isHttp = /^(basic|bearer)$/i.test(written)
      Object.assign(scheme, isHttp ? { type: 'http', scheme: written.toLowerCase() } : FALLBACK)
      const message = `The security scheme "${name}" is incomplete. It is taken to be the Authorization header.`
      context.warn('INVALID_SECURITY_SCHEME', originOf(scheme, context), message)
    }
  }
}

/**
 * Fixes the `security` of a document or an operation. A requirement is never dropped, since an
 * operation that loses its last one is public.
 */
export function repairSecurity(owner: JsonObject, document: JsonObject, context: Context): void {
  if (owner.security === undefined) return
  const listPointer = `${originOf(owner, context)}/security`
  if (!Array.isArray(owner.security)) {
    context.warn('WRONG_FORM', listPointer, 'A list belongs here. Read as a list of one.')
  }
  owner.security = asList(owner.security).map((written, index) => {
    const pointer = childPointer(listPointer, index)
    const requirement = typeof written === 'string' ? { [written]: [] } : written
    if (!isObject(requirement)) {
      throw new DocumentError('INVALID_SECURITY', {
        pointer,
        reason: `${JSON.stringify(written)} is not a security requirement.`,
        remedy: 'Write one such as { bearer: [] }, or {} to let anyone in.',
      })
    }
    const entries = Object.entries(requirement).map(([name, scopes]) => {
      declare(name, childPointer(pointer, name), document, context)
      return [name, asList(scopes ?? []).map(String)]
    })
    return Object.fromEntries(entries)
  })
}

function declare(name: string, pointer: string, document: JsonObject, context: Context): void {
  const components = document.components as JsonObject
  const declared = member(components.securitySchemes, name)
  if (declared) return
  components.securitySchemes ??= {}
  setMember(components.securitySchemes as JsonObject, name, { ...FALLBACK, 'x-undeclared': true })
  const message = `The security scheme "${name}" is not declared. It is still required, and is taken to be the Authorization header. Declare it to say otherwise.`
  context.warn('UNDECLARED_SECURITY_SCHEME', pointer, message)
}
