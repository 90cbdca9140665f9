import { mapValues } from '../../../common/map-values.js'
import { mapSubschemas } from '../../../schema/json-schema/subschemas.js'
import { type Draft, isDraft } from '../document/draft.js'

type Kind =
  | 'document'
  | 'info'
  | 'license'
  | 'server'
  | 'tag'
  | 'components'
  | 'paths'
  | 'pathItem'
  | 'operation'
  | 'parameter'
  | 'requestBody'
  | 'responses'
  | 'response'
  | 'media'
  | 'encoding'
  | 'example'
  | 'securityScheme'
  | 'flows'
  | 'schema'

/** A field holds one object or a list of them, or with brackets a map of them. */
type Holds = Kind | readonly [Kind]

const METHODS = ['get', 'head', 'post', 'put', 'patch', 'delete', 'options', 'trace', 'query']

/** Where each kind of object holds others. `*` is any field but an extension. */
const STRUCTURE: { readonly [Parent in Kind]?: Readonly<Record<string, Holds>> } = {
  document: {
    info: 'info',
    servers: 'server',
    tags: 'tag',
    paths: 'paths',
    webhooks: ['pathItem'],
    components: 'components',
  },
  info: { license: 'license' },
  components: {
    schemas: ['schema'],
    responses: ['response'],
    parameters: ['parameter'],
    headers: ['parameter'],
    examples: ['example'],
    requestBodies: ['requestBody'],
    securitySchemes: ['securityScheme'],
    callbacks: ['paths'],
    pathItems: ['pathItem'],
    mediaTypes: ['media'],
  },
  paths: { '*': 'pathItem' },
  pathItem: {
    ...Object.fromEntries(METHODS.map((method) => [method, 'operation'] as const)),
    additionalOperations: ['operation'],
    'x-oai-additionalOperations': ['operation'],
    parameters: 'parameter',
    servers: 'server',
  },
  operation: {
    parameters: 'parameter',
    requestBody: 'requestBody',
    responses: 'responses',
    callbacks: ['paths'],
    servers: 'server',
  },
  parameter: { schema: 'schema', content: ['media'], examples: ['example'] },
  requestBody: { content: ['media'] },
  responses: { '*': 'response' },
  response: { headers: ['parameter'], content: ['media'] },
  media: {
    schema: 'schema',
    itemSchema: 'schema',
    'x-oai-itemSchema': 'schema',
    encoding: ['encoding'],
    examples: ['example'],
  },
  encoding: { headers: ['parameter'] },
  securityScheme: { flows: 'flows' },
}

type Rules = { readonly [Of in Kind]?: (object: Draft) => Draft }

/** A copy of a document with each object passed through the rule for its kind, innermost first. */
export function rewrite(document: Draft, rules: Rules): Draft {
  function visit(value: unknown, holds: Holds): unknown {
    if (Array.isArray(value)) return value.map((item) => visit(item, holds))
    if (!isDraft(value)) return value
    if (typeof holds !== 'string') return mapValues(value, (inner) => visit(inner, holds[0]))
    if (holds === 'schema' && !rules.schema) return value
    const object =
      holds === 'schema'
        ? mapSubschemas(value, (inner) => visit(inner, 'schema'))
        : mapValues(value, (inner, field) => {
            const innerKind = kindIn(holds, field)
            return innerKind ? visit(inner, innerKind) : inner
          })
    return rules[holds]?.(object) ?? object
  }
  return visit(document, 'document') as Draft
}

function kindIn(parent: Kind, field: string): Holds | undefined {
  const fields = STRUCTURE[parent] ?? {}
  if (Object.hasOwn(fields, field)) return fields[field]
  return field.startsWith('x-') ? undefined : fields['*']
}

/** A rule that keeps the fields which a version lacks, as extensions with this prefix. */
export function toExtensions(prefix: string, fields: readonly string[]): (object: Draft) => Draft {
  return (object) => {
    if (!fields.some((field) => field in object)) return object
    const rename = (field: string): string => (fields.includes(field) ? prefix + field : field)
    return Object.fromEntries(Object.entries(object).map(([key, value]) => [rename(key), value]))
  }
}
