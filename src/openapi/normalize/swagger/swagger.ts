import {
  extract,
  isExtension,
  isObject,
  type JsonObject,
  objectsIn,
  setMember,
} from '../../../common/json.js'
import { childPointer, pointerToRef } from '../../../common/json-pointer.js'
import { type Context, derived, originOf } from '../document/context.js'
import {
  allPathItems,
  mergeParameters,
  operationsOf,
  parametersOf,
} from '../document/operations.js'
import { definitionOf } from '../document/resolve-reference.js'
import {
  bodyFromForm,
  bodyFromParameter,
  isBodyPart,
  responseWithContent,
} from './swagger-bodies.js'
import { upgradeField } from './swagger-fields.js'
import { upgradeSecurityScheme } from './swagger-security.js'

interface Upgrade {
  readonly document: JsonObject
  readonly context: Context
  /** What the document says for all operations: `host`, `consumes` and the like. */
  readonly defaults: JsonObject
  /** Shared body parameters, with the `$ref` of the request body that each became. */
  readonly bodies: Map<JsonObject, string>
  readonly usedFields: Set<JsonObject>
}

/** Rewrites a Swagger 2.0 document, whose components have moved already, as OpenAPI 3. */
export function upgradeSwagger(document: JsonObject, context: Context): void {
  const defaults = extract(document, (key) =>
    /^(swagger|host|basePath|schemes|consumes|produces)$/.test(key),
  )
  const upgrade: Upgrade = { document, context, defaults, bodies: new Map(), usedFields: new Set() }
  const components = document.components as JsonObject
  if (defaults.host || defaults.basePath) document.servers = serversOf(defaults)
  for (const [, scheme] of objectsIn(components.securitySchemes)) upgradeSecurityScheme(scheme)
  for (const [name, parameter] of objectsIn(components.parameters)) {
    if (parameter.in !== 'body') continue
    upgrade.bodies.set(parameter, pointerToRef(childPointer('/components/requestBodies', name)))
  }

  for (const { item } of allPathItems(document)) {
    const inherited = takeBodyParts(item, upgrade)
    for (const { node: operation } of operationsOf(item)) {
      const own = extract(operation, (key) => /^(schemes|consumes|produces)$/.test(key))
      if (own.schemes && defaults.host) operation.servers = serversOf({ ...defaults, ...own })
      const parts = mergeParameters(inherited, takeBodyParts(operation, upgrade))
      if (parts.length > 0) operation.requestBody = requestBody(parts, own, upgrade)
      upgradeResponses(operation.responses, own, upgrade)
    }
  }
  upgradeComponents(components, upgrade)
}

function upgradeComponents(components: JsonObject, upgrade: Upgrade): void {
  const { context, defaults, document } = upgrade
  const consumes = textList(defaults.consumes)
  const parameters = objectsIn(components.parameters).map(
    ([name, parameter]) => [name, definitionOf(document, parameter)] as const,
  )
  const bodies: JsonObject = {}
  for (const [name, parameter] of parameters) {
    if (isBodyPart(parameter)) delete (components.parameters as JsonObject)[name]
    else upgradeField(parameter, context)
    if (parameter.in === 'body') {
      setMember(bodies, name, bodyFromParameter(parameter, consumes, context))
    } else if (parameter.in === 'formData' && !upgrade.usedFields.has(parameter)) {
      setMember(bodies, name, bodyFromForm([parameter], consumes, context))
    }
  }
  if (Object.keys(bodies).length > 0) components.requestBodies = bodies
  for (const [name, response] of objectsIn(components.responses)) {
    setMember(components.responses as JsonObject, name, upgradeResponse(response, {}, upgrade))
  }
}

/** Upgrades the parameters of an operation or a path, and takes out those that form the body. */
function takeBodyParts(owner: JsonObject, { document, context }: Upgrade): JsonObject[] {
  const parts: JsonObject[] = []
  const others = parametersOf(owner).filter((parameter) => {
    const definition = definitionOf(document, parameter)
    if (isBodyPart(definition)) parts.push(definition)
    else upgradeField(definition, context)
    return !isBodyPart(definition)
  })
  if (others.length > 0) owner.parameters = others
  else delete owner.parameters
  return parts
}

function requestBody(parts: JsonObject[], own: JsonObject, upgrade: Upgrade): JsonObject {
  const { context, defaults } = upgrade
  const consumes = textList(own.consumes ?? defaults.consumes)
  const body = parts.findLast((part) => part.in === 'body')
  if (!body) {
    for (const part of parts) upgrade.usedFields.add(part)
    return bodyFromForm(parts, consumes, context)
  }
  for (const part of parts.filter((other) => other !== body)) {
    const message = `A request has one body, and "${body.name}" is it. "${part.name}" was left out.`
    context.warn('DUPLICATE_PARAMETER', originOf(part, context), message)
  }
  const $ref = upgrade.bodies.get(body)
  if ($ref && !overrides('consumes', own, defaults)) return derived({ $ref }, body, context)
  return bodyFromParameter(body, consumes, context)
}

function upgradeResponses(responses: unknown, own: JsonObject, upgrade: Upgrade): void {
  if (!isObject(responses)) return
  const hasOwnProduces = overrides('produces', own, upgrade.defaults)
  for (const [status, response] of objectsIn(responses)) {
    if (isExtension(status)) continue
    const definition = definitionOf(upgrade.document, response)
    const needsCopy = hasOwnProduces && definition.schema !== undefined
    setMember(responses, status, upgradeResponse(needsCopy ? definition : response, own, upgrade))
  }
}

function upgradeResponse(response: JsonObject, own: JsonObject, upgrade: Upgrade): JsonObject {
  const { context, defaults } = upgrade
  for (const [, header] of objectsIn(response.headers)) upgradeField(header, context)
  return responseWithContent(response, textList(own.produces ?? defaults.produces), context)
}

function overrides(key: string, own: JsonObject, defaults: JsonObject): boolean {
  return own[key] !== undefined && textList(own[key]).join() !== textList(defaults[key]).join()
}

function serversOf({ host, basePath, schemes }: JsonObject): JsonObject[] {
  const path = String(basePath ?? '').replace(/^\/*(.*?)\/?$/, (_, rest) => rest && `/${rest}`)
  if (!host) return [{ url: path || '/' }]
  const [, written, name] = /^(?:(\w+):\/\/)?(.*?)\/?$/s.exec(String(host)) ?? []
  const declared = textList(schemes)
  const protocols = declared.length > 0 ? declared : [written ?? 'https']
  return protocols.map((protocol) => ({ url: `${protocol}://${name}${path}` }))
}

const textList = (value: unknown): string[] =>
  [value].flat().filter((item) => typeof item === 'string')
