import { invalidContract } from '../../common/error.js'
import { type BodyDefinition, binary, form, text } from '../../contract/body.js'
import { type DefinedContract, defineContract } from '../../contract/define/define-contract.js'
import { response } from '../../contract/response.js'
import { type Method, type Route, route } from '../../contract/route.js'
import type { Schema } from '../../schema/schema.js'
import { multipart } from '../../wire/body/write-multipart.js'
import { INDEXED_LISTS, inDialect } from '../convert/dialects.js'
import type { ConvertOptions } from '../convert/part-types.js'
import { fieldsOf, isVoid, toPath, withAllParams } from '../convert/parts.js'
import { toSchema } from '../zod3/from-zod3.js'
import type { ZodiosEndpoint, ZodiosParameter, ZodiosRoutes } from './zodios-types.js'

/**
 * A Zodios definition as a Tenon contract. A route is named by its alias, or else by its method and
 * path, such as `get /users/:id`. `options` are those of `defineContract`.
 */
export function fromZodios<
  const Api extends readonly ZodiosEndpoint[],
  const O extends ConvertOptions = Record<never, never>,
>(api: Api, options?: O): DefinedContract<O & { readonly routes: ZodiosRoutes<Api[number]> }>
export function fromZodios(api: readonly ZodiosEndpoint[], options?: ConvertOptions): unknown {
  if (!Array.isArray(api)) {
    throw invalidContract('fromZodios() needs a list of endpoints. Pass the result of makeApi().')
  }
  const routes = new Map<string, Route>()
  for (const endpoint of api) {
    const name = endpoint.alias ?? `${endpoint.method} ${endpoint.path}`
    if (routes.has(name)) throw invalidContract(`Two endpoints are called "${name}". Rename one.`)
    routes.set(name, convertEndpoint(endpoint, name))
  }
  return defineContract({ ...options, routes: Object.fromEntries(routes) })
}

/** The two methods of a Zod schema that are used here. */
interface Combinable {
  or(other: unknown): Combinable
  describe(description: string): Combinable
}

const BODY_KINDS = {
  json: (schema: Schema) => schema,
  'form-data': (schema: Schema) => multipart(schema),
  'form-url': (schema: Schema) => form(schema),
  binary: () => binary(),
  text: (schema: Schema) => text('text/plain', { schema }),
}

function convertEndpoint(endpoint: ZodiosEndpoint, name: string): Route {
  const { parameters = [], errors = [], requestFormat = 'json', status = 200 } = endpoint
  const path = toPath(endpoint.path)
  const parametersIn = (type: ZodiosParameter['type']) =>
    parameters.filter((one) => one.type === type)
  const fields = (type: ZodiosParameter['type']) =>
    fieldsOf(Object.fromEntries(parametersIn(type).map((one) => [one.name, withDescription(one)])))

  function bodyOf(source: unknown, kind: (schema: Schema) => BodyDefinition = BODY_KINDS.json) {
    const schema = toSchema(source)
    if (!schema)
      throw invalidContract(
        `The endpoint "${name}" has a body or response that is not a Zod schema.`,
      )
    return isVoid(source) ? null : kind(schema)
  }

  const failures = errors.map(({ status: key, description }) => {
    const schemas = errors.filter((other) => other.status === key).map(({ schema }) => schema)
    const any = (schemas as unknown as Combinable[]).reduce((all, one) => all.or(one))
    return [key, response(bodyOf(any), { description })]
  })
  const success = response(bodyOf(endpoint.response), { description: endpoint.responseDescription })
  const [body] = parametersIn('Body')
  const query = fields('Query')
  return route({
    method: endpoint.method.toUpperCase() as Method,
    path,
    description: endpoint.description,
    params: withAllParams(fields('Path'), path),
    query: query && inDialect(query, INDEXED_LISTS),
    headers: fields('Header'),
    body: body && bodyOf(body.schema, BODY_KINDS[requestFormat]),
    responses: { ...Object.fromEntries(failures), [status]: success },
  })
}

function withDescription({ schema, description }: ZodiosParameter): unknown {
  return description ? (schema as unknown as Combinable).describe(description) : schema
}
