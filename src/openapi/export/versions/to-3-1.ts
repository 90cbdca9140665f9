import { type Draft, isDraft, unlessEmpty } from '../document/draft.js'
import { rewrite, toExtensions } from './rewrite.js'

const added = (...fields: string[]): ((object: Draft) => Draft) => toExtensions('x-oai-', fields)

/** From 3.2. What that version added is kept under the `x-oai-` prefix of the OpenAPI Initiative. */
export function toVersion31(document: Draft): Draft {
  const converted = rewrite(document, {
    openapi: added('$self'),
    server: added('name'),
    tag: added('summary', 'parent', 'kind'),
    components: added('mediaTypes'),
    path: pathItem,
    pathItem,
    response: (object) => (object.$ref ? object : added('summary')({ description: '', ...object })),
    mediaType,
    encoding: added('encoding', 'itemEncoding', 'prefixEncoding'),
    example: added('dataValue', 'serializedValue'),
    securityScheme,
  })
  return { ...converted, openapi: '3.1.1' }
}

/** For tools that do not know `itemSchema`, a stream is also described as a string. */
function mediaType(object: Draft): Draft {
  const whole = object.itemSchema === undefined ? object : { schema: { type: 'string' }, ...object }
  return added('description', 'itemSchema', 'itemEncoding', 'prefixEncoding')(whole)
}

function securityScheme(object: Draft): Draft {
  const flows = isDraft(object.flows) && { flows: added('deviceAuthorization')(object.flows) }
  return added('deprecated', 'oauth2MetadataUrl')({ ...object, ...flows })
}

function pathItem({ query, additionalOperations, ...item }: Draft): Draft {
  const operations = unlessEmpty({
    ...(item['x-oai-additionalOperations'] as Draft | undefined),
    ...(additionalOperations as Draft | undefined),
    ...(query ? { QUERY: query } : {}),
  })
  return operations ? { ...item, 'x-oai-additionalOperations': operations } : item
}
