import { parseAccess } from '../shorthand/access.js'
import type { Place } from './place.js'
import { fieldsAt, schemaAt } from './shapes.js'

/** An endpoint as an OpenAPI operation. */
export interface Operation {
  readonly method: string
  readonly path: string
  readonly scheme: 'bearer' | 'apiKey' | undefined
  readonly fields: object
}

interface Inherited {
  readonly prefix: string
  /** The `auth` of the module, or else of the blueprint. */
  readonly auth: Place
  readonly models: readonly string[]
}

const KEYS = 'name method path auth summary params query body response status'.split(' ')
const METHODS = ['get', 'post', 'put', 'patch', 'delete']

export function readOperation(endpoint: Place, around: Inherited): Operation {
  endpoint.only(KEYS)
  const { models } = around
  const method = endpoint.at('method').text()?.toLowerCase() ?? 'get'
  if (!METHODS.includes(method)) {
    const remedy = `Use one of: ${METHODS.join(', ').toUpperCase()}.`
    throw endpoint.at('method').fault(`There is no method "${method}".`, remedy)
  }
  const path = readPath(endpoint, around.prefix)
  const [body, response] = [endpoint.at('body'), endpoint.at('response')]
  if (body.value !== undefined && method === 'get') {
    throw body.fault('A GET has no body.', 'Write "query", or use another method.')
  }
  const content = (place: Place): object | undefined =>
    place.value === undefined
      ? undefined
      : { 'application/json': { schema: schemaAt(place, models) } }
  const usual = response.value === undefined ? '204' : method === 'post' ? '201' : '200'
  const status = endpoint.at('status').text() ?? usual
  if (!/^2\d\d$/.test(status) || (status === '204' && response.value !== undefined)) {
    throw endpoint.at('status').fault(`The status cannot be ${status}.`, `Write ${usual}.`)
  }
  const { scheme, roles } = readAuth(endpoint, around.auth)
  const query = fieldsAt(endpoint.at('query'), models).map((field) => ({ ...field, in: 'query' }))
  const fields = {
    summary: endpoint.at('summary').text(),
    security: scheme ? [{ [scheme]: [] }] : [],
    ...(roles && { 'x-tenon-auth': [[{ scheme, roles }]] }),
    parameters: [...pathParameters(path, endpoint.at('params'), models), ...query],
    requestBody: content(body) && { required: true, content: content(body) },
    responses: { [status]: { description: 'Success', content: content(response) } },
  }
  return { method, path, scheme, fields }
}

function readPath(endpoint: Place, prefix: string): string {
  const own = endpoint.at('path').text()
  if (own === undefined)
    throw endpoint.fault('This has no "path".', 'Write one, such as /users/:id.')
  const path = (prefix + own).replace(/(?<=\/):(\w+)/g, '{$1}').replace(/(?<=.)\/$/, '')
  if (own.startsWith('/') && /^(\/([\w.~-]+|\{\w+\}))+$|^\/$/.test(path)) return path
  throw endpoint.at('path').fault(`"${prefix}${own}" is not a path.`, 'Write it like /users/:id.')
}

function pathParameters(path: string, params: Place, models: readonly string[]): object[] {
  const names: string[] = path.match(/(?<=\{)\w+/g) ?? []
  const typed = fieldsAt(params, models)
  const stray = typed.find(({ name }) => !names.includes(name))
  if (stray) throw params.fault(`The path has no ":${stray.name}".`, 'Add it, or remove this.')
  return names.map((name) => {
    const schema = typed.find((field) => field.name === name)?.schema ?? { type: 'string' }
    return { name, in: 'path', required: true, schema }
  })
}

/** A missing `auth` is an error, not public. A role is carried by a JWT. */
function readAuth(endpoint: Place, inherited: Place) {
  const auth = endpoint.at('auth').value === undefined ? inherited : endpoint.at('auth')
  const word = auth.text()
  if (word === undefined) {
    const remedy = 'Write false, jwt, apiKey or role:<name> here, on its module, or at the top.'
    throw endpoint.fault('This endpoint has no "auth".', remedy)
  }
  const { by, roles } = auth.reading(() => parseAccess(word))
  const schemes = { public: undefined, apiKey: 'apiKey', jwt: 'bearer', user: 'bearer' } as const
  return { scheme: schemes[by], roles }
}
