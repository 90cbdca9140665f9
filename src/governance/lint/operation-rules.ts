import { isExtension, member, objectsIn } from '../../common/json.js'
import { childPointer } from '../../common/json-pointer.js'
import { MIDDLEWARE_FIELD } from '../../contract/helpers/middleware.js'
import { patternOf } from '../../openapi/export/paths.js'
import { isIdentifier } from '../../openapi/import/identifiers.js'
import { readSecuritySchemes } from '../../openapi/import/read-auth.js'
import { middlewareOfOperation } from '../../openapi/import/read-route.js'
import { dependenciesOf, serviceMarks } from '../../openapi/marks.js'
import {
  type ListedOperation,
  listOperations,
  type NormalizedDocument,
  type ResponseObject,
  resolveReference,
} from '../../openapi/normalize/index.js'
import type { Flag } from './rules.js'

const SECRET = /^(pass(word|wd)?|(client_?)?secret|api[-_]?key|access_?token)$/i

export function checkOperations(document: NormalizedDocument, flag: Flag): void {
  const hasSchemes = Object.keys(document.components.securitySchemes ?? {}).length > 0
  for (const listed of listOperations(document)) {
    const { method, path, operation, security, parameters, pointer } = listed
    const tell = (rule: Parameters<Flag>[0], message: string, field = ''): void =>
      flag(rule, pointer + field, `${method} ${path} ${message}`)
    const statuses = Object.keys(operation.responses)
    if (!operation.summary && !operation.description)
      tell('operation-summary', 'has no summary or description.')
    if (!operation.tags?.length) tell('operation-tags', 'has no tags.')
    if (!statuses.some((status) => /^([23]|101)/.test(status)))
      tell('success-response', 'declares no 2XX or 3XX response.', '/responses')
    if (!statuses.some((status) => /^(4|default)/.test(status)))
      tell('error-response', 'declares no 4XX or default response.', '/responses')
    if (hasSchemes && !security)
      tell(
        'security-stated',
        'is public by omission. Give it "security", which is [] if anyone may call.',
      )
    for (const { name } of parameters.filter(
      (one) => (one.in === 'query' || one.in === 'path') && SECRET.test(one.name),
    )) {
      tell(
        'no-secret-in-url',
        `takes "${name}" in its URL, where logs keep it. Use a header or the body.`,
        '/parameters',
      )
    }
    checkBodies(listed, document, flag)
    checkMarks(listed, flag)
    checkScopes(listed, document, flag)
  }
  checkDependencies(document.info, '/info', flag)
  for (const [index, { url }] of (document.servers ?? []).entries()) {
    if (!/^http:\/\/(?!localhost\b|127\.|0\.0\.0\.0|\[::1\]|\{)/i.test(url)) continue
    flag(
      'https-servers',
      `/servers/${index}/url`,
      `${url} sends calls and credentials in the clear. Use https.`,
    )
  }
}

function checkBodies(
  { method, path, operation, pointer }: ListedOperation,
  document: NormalizedDocument,
  flag: Flag,
): void {
  if (operation.requestBody && (method === 'GET' || method === 'HEAD')) {
    flag(
      'no-ignored-body',
      `${pointer}/requestBody`,
      `${method} ${path} has a request body, which fetch cannot send. Use parameters, or POST.`,
    )
  }
  for (const status of ['204', '304']) {
    const { content = {} } = resolveReference<ResponseObject>(
      document,
      operation.responses[status] ?? {},
    )
    if (Object.keys(content).length === 0) continue
    flag(
      'no-ignored-body',
      `${pointer}/responses/${status}`,
      `${method} ${path} gives ${status} a body, which HTTP never carries.`,
    )
  }
}

function checkMarks(listed: ListedOperation, flag: Flag): void {
  const { operation, pointer } = listed
  for (const [key, value] of Object.entries(operation)) {
    if (!/^x-(micro-contracts-)?published$/.test(key) || typeof value === 'boolean') continue
    flag(
      'valid-marks',
      childPointer(pointer, key),
      `"${key}" must be true or false, without quotes.`,
    )
  }
  for (const [kind, name] of Object.entries(serviceMarks(operation))) {
    if (name === undefined || isIdentifier(name)) continue
    flag(
      'valid-marks',
      `${pointer}/x-micro-contracts-${kind}`,
      `The ${kind} "${name}" becomes a name in code, so it must be an identifier.`,
    )
  }
  try {
    middlewareOfOperation(listed)
  } catch (error) {
    flag('valid-marks', `${pointer}/${MIDDLEWARE_FIELD}`, (error as Error).message)
  }
  checkDependencies(operation, pointer, flag)
}

function checkScopes(
  { method, path, security = [], pointer }: ListedOperation,
  document: NormalizedDocument,
  flag: Flag,
): void {
  const schemes = readSecuritySchemes(document)
  for (const [name, scopes] of security.flatMap((needs) => Object.entries(needs))) {
    const flows = objectsIn(member(member(schemes, name), 'flows'))
    const offered = flows.flatMap(([, flow]) => Object.keys(Object(flow.scopes)))
    for (const scope of flows.length > 0 ? scopes.filter((one) => !offered.includes(one)) : []) {
      flag(
        'scopes-defined',
        `${pointer}/security`,
        `${method} ${path} needs the scope "${scope}", which no flow of "${name}" offers.`,
      )
    }
  }
}

function checkDependencies(owner: object, pointer: string, flag: Flag): void {
  for (const name of dependenciesOf(owner).filter((one) => !/^[^.\s]+(\.[^.\s]+)+$/.test(one))) {
    flag(
      'valid-marks',
      pointer,
      `The dependency "${name}" must name a module and an operation, as in "users.User.get".`,
    )
  }
}

export function checkPaths({ paths }: NormalizedDocument, flag: Flag): void {
  const byPattern = new Map<string, string>()
  for (const path of Object.keys(paths).filter((key) => !isExtension(key))) {
    const pointer = childPointer('/paths', path)
    const pattern = patternOf(path)
    const first = byPattern.get(pattern)
    if (first)
      flag(
        'unique-paths',
        pointer,
        `${path} differs from ${first} only in its parameters' names. Make them one path.`,
      )
    else byPattern.set(pattern, path)
    if (/[?#]/.test(path))
      flag('plain-paths', pointer, `${path} has a query or a fragment. Declare parameters instead.`)
    else if (/.\/$|\/\//.test(path))
      flag(
        'plain-paths',
        pointer,
        `${path} has a last or a doubled slash, which servers treat differently.`,
      )
    if (/[A-Z_]/.test(pattern))
      flag(
        'kebab-case-paths',
        pointer,
        `${path} has capitals or underscores. Write words as "user-groups".`,
      )
  }
}
