import { isExtension } from '../../../common/json.js'
import { SUBSCHEMA_KEYWORDS } from '../../../schema/json-schema/subschemas.js'
import type { OpenApiVersion } from './version.js'

/**
 * The type of object expected at one place in a document of any version. A place without a kind
 * is data, in which `$ref` is a key like any other.
 */
export interface Kind {
  readonly name: string
  /** A `value` is not traversed, but the whole of it may be a `$ref`. */
  readonly form: 'object' | 'map' | 'list' | 'value'
  readonly fields: Map<string, Kind>
  /** The kind of every member that is not one of `fields`. */
  each?: Kind
}

export const METHODS = [
  'get',
  'put',
  'post',
  'delete',
  'options',
  'head',
  'patch',
  'trace',
  'query',
] as const

/** Where under `components` each kind of object is stored. */
const SECTIONS: Readonly<Record<string, string>> = {
  schema: 'schemas',
  response: 'responses',
  parameter: 'parameters',
  example: 'examples',
  requestBody: 'requestBodies',
  header: 'headers',
  securityScheme: 'securitySchemes',
  link: 'links',
  callback: 'callbacks',
  pathItem: 'pathItems',
  mediaType: 'mediaTypes',
}

/** Swagger 2.0 keeps its components at the top. */
export const SWAGGER_SECTIONS: Readonly<Record<string, string>> = {
  schema: 'definitions',
  response: 'responses',
  parameter: 'parameters',
  securityScheme: 'securityDefinitions',
}

const all = (names: readonly string[], kind: string): Record<string, string> =>
  Object.fromEntries(names.map((name) => [name, kind]))

const sections = (table: Readonly<Record<string, string>>): Record<string, string> =>
  Object.fromEntries(Object.entries(table).map(([kind, section]) => [section, `${kind}{}`]))

const shared = { security: 'value', servers: 'server[]', externalDocs: 'plain' }
const root = { ...shared, info: 'info', tags: 'tag[]', paths: 'paths' }
const subschemas = {
  ...all([...SUBSCHEMA_KEYWORDS.one, 'additionalItems'], 'schema'),
  ...all(SUBSCHEMA_KEYWORDS.list, 'schema[]'),
  ...all([...SUBSCHEMA_KEYWORDS.named, 'definitions'], 'schema{}'),
}
/** Swagger 2.0 has a schema's keywords on the parameter itself, and so do files upgraded by hand. */
const field = { ...subschemas, schema: 'schema', content: 'mediaType{}', examples: 'example{}' }
const parts = { encoding: 'encoding{}', prefixEncoding: 'encoding[]', itemEncoding: 'encoding' }
const pathItem = {
  ...all(METHODS, 'operation'),
  additionalOperations: 'operation{}',
  parameters: 'parameter[]',
  servers: 'server[]',
}

/** The fields of each object. `a[]` is a list of `a`, `a{}` a map, and `*` any other field. */
const OBJECTS: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  swagger: { ...root, ...sections(SWAGGER_SECTIONS) },
  openapi: { ...root, webhooks: 'pathItem{}', components: 'components' },
  components: sections(SECTIONS),
  info: { contact: 'plain', license: 'license' },
  paths: { '*': 'path' },
  path: pathItem,
  pathItem,
  operation: {
    ...shared,
    tags: 'value',
    parameters: 'parameter[]',
    requestBody: 'requestBody',
    responses: 'responses',
    callbacks: 'callback{}',
  },
  callback: { '*': 'pathItem' },
  parameter: field,
  header: field,
  requestBody: { content: 'mediaType{}' },
  responses: { '*': 'response' },
  response: { schema: 'schema', headers: 'header{}', content: 'mediaType{}', links: 'link{}' },
  mediaType: {
    ...parts,
    schema: 'schema',
    itemSchema: 'schema',
    'x-oai-itemSchema': 'schema',
    examples: 'example{}',
  },
  encoding: { ...parts, headers: 'header{}' },
  schema: {
    ...subschemas,
    'x-jsonschema-contentSchema': 'schema',
    ...all(['enum', 'required'], 'value'),
    dependencies: 'dependency{}',
  },
}

const kinds = new Map<string, Kind>()

export function kindNamed(name: string): Kind {
  const known = kinds.get(name)
  if (known) return known
  const form = formOf(name)
  const kind: Kind = { name, form, fields: new Map() }
  kinds.set(name, kind)
  if (form === 'list' || form === 'map') kind.each = kindNamed(name.slice(0, -2))
  if (form !== 'object') return kind
  for (const [key, inner] of Object.entries({ description: 'value', ...OBJECTS[name] })) {
    if (key === '*') kind.each = kindNamed(inner)
    else kind.fields.set(key, kindNamed(inner))
  }
  return kind
}

function formOf(name: string): Kind['form'] {
  if (name.endsWith('[]')) return 'list'
  if (name.endsWith('{}')) return 'map'
  return ['value', 'extension', 'dependency'].includes(name) ? 'value' : 'object'
}

export const rootKind = (version: OpenApiVersion): Kind =>
  kindNamed(version === '2.0' ? 'swagger' : 'openapi')

/** The kind of a member. Its value matters where older drafts gave one keyword two meanings. */
export function childKind(parent: Kind, key: string, value: unknown): Kind | undefined {
  if (parent.name === 'extension')
    return key === 'example' || key === 'examples' ? undefined : parent
  const field = parent.form === 'object' ? parent.fields.get(key) : undefined
  if (!field && parent.form === 'object' && isExtension(key)) {
    return /^x-examples?$/.test(key) ? undefined : kindNamed('extension')
  }
  const kind = field ?? parent.each
  if (kind?.name === 'dependency') return Array.isArray(value) ? undefined : kindNamed('schema')
  const isTuple = key === 'items' && parent.name === 'schema' && Array.isArray(value)
  return isTuple ? kindNamed('schema[]') : kind
}

/** The pointer of the map that holds the components of a kind, if this version has one. */
export function sectionOf(kind: Kind, version: OpenApiVersion): string | undefined {
  const section = (version === '2.0' ? SWAGGER_SECTIONS : SECTIONS)[kind.name]
  if (!section) return undefined
  if (kind.name === 'pathItem' && version === '3.0') return undefined
  if (kind.name === 'mediaType' && version !== '3.2') return undefined
  return version === '2.0' ? `/${section}` : `/components/${section}`
}

export const schemaSection = (version: OpenApiVersion): string =>
  version === '2.0' ? '/definitions' : '/components/schemas'
