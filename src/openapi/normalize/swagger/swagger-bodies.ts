import {
  extract,
  isExtension,
  isObject,
  type JsonObject,
  member,
  setMember,
} from '../../../common/json.js'
import { type Context, derived } from '../document/context.js'
import { allowNull } from '../schemas/nullable.js'
import { extractSchema, extractStyle } from './swagger-fields.js'

const MULTIPART = 'multipart/form-data'
const URLENCODED = 'application/x-www-form-urlencoded'

export const isBodyPart = (parameter: JsonObject): boolean =>
  parameter.in === 'body' || parameter.in === 'formData'

/** The request body that an `in: body` parameter describes. */
export function bodyFromParameter(
  parameter: JsonObject,
  consumes: readonly string[],
  context: Context,
): JsonObject {
  const { name, in: _, schema: declared, ...body } = parameter
  const stray = derived(body, parameter, context)
  const isNullable = stray['x-nullable'] === true
  const loose = extractSchema(stray, context)
  const schema = isNullable && isObject(declared) ? allowNull({ ...declared }) : (declared ?? loose)
  const types = consumes.length > 0 ? consumes : ['application/json']
  body.content = Object.fromEntries(types.map((type) => [type, { schema }]))
  if (name !== undefined) body['x-original-name'] = name
  return body
}

/** The request body that `in: formData` parameters describe together. */
export function bodyFromForm(
  parameters: readonly JsonObject[],
  consumes: readonly string[],
  context: Context,
): JsonObject {
  const properties: JsonObject = {}
  const encoding: JsonObject = {}
  const required = new Set<string>()
  let hasFile = false
  for (const parameter of parameters) {
    const field = derived({ ...parameter }, parameter, context)
    const name = String(field.name)
    const style = extractStyle(field, context)
    const loose = extractSchema(field, context)
    const schema = isObject(field.schema) ? field.schema : loose
    const notes = extract(field, (key) => isExtension(key) || /^(description|example)$/.test(key))
    if (field.allowEmptyValue) notes['x-allowEmptyValue'] = true
    setMember(properties, name, derived({ ...schema, ...notes }, parameter, context))
    if (field.required === true) required.add(name)
    // Files are never joined by a separator: each is a part of its own.
    const isFile = (member(schema.items, 'format') ?? schema.format) === 'binary'
    if (isFile) hasFile = true
    else if (style.style) setMember(encoding, name, style)
  }

  const mediaType = {
    schema: { type: 'object', properties, ...(required.size > 0 && { required: [...required] }) },
    ...(Object.keys(encoding).length > 0 && { encoding }),
  }
  const declared = consumes.filter((type) =>
    [MULTIPART, URLENCODED].some((form) => type.toLowerCase().startsWith(form)),
  )
  const types = declared.length > 0 ? declared : [hasFile ? MULTIPART : URLENCODED]
  const content = Object.fromEntries(types.map((type) => [type, mediaType]))
  return derived({ content, ...(required.size > 0 && { required: true }) }, parameters[0], context)
}

/** A copy of a response, with its `schema` and `examples` under each media type. */
export function responseWithContent(
  response: JsonObject,
  produces: readonly string[],
  context: Context,
): JsonObject {
  const { schema, examples, ...upgraded } = response
  const content: JsonObject = {}
  const described = schema === undefined ? {} : { schema }
  if (schema !== undefined) {
    const usual = `application/${member(schema, 'format') === 'binary' ? 'octet-stream' : 'json'}`
    for (const type of produces.length > 0 ? produces : [usual]) setMember(content, type, described)
  }
  for (const [type, example] of Object.entries(isObject(examples) ? examples : {})) {
    if (type.includes('/')) content[type] = { ...described, example }
    else upgraded['x-examples'] = examples
  }
  if (Object.keys(content).length > 0) upgraded.content = content
  return derived(upgraded, response, context)
}
