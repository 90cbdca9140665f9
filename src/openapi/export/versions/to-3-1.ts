import { type Draft, unlessEmpty } from '../document/draft.js'
import { rewrite, toExtensions } from './rewrite.js'

const added = (...fields: string[]): ((object: Draft) => Draft) => toExtensions('x-oai-', fields)

/** From 3.2. What that version added is kept under the `x-oai-` prefix of the OpenAPI Initiative. */
export function toVersion31(document: Draft): Draft {
  const converted = rewrite(document, {
    document: added('$self'),
    server: added('name'),
    tag: added('summary', 'parent', 'kind'),
    components: added('mediaTypes'),
    pathItem,
    response: (object) => (object.$ref ? object : added('summary')({ description: '', ...object })),
    media,
    encoding: added('encoding', 'itemEncoding', 'prefixEncoding'),
    example: added('dataValue', 'serializedValue'),
    securityScheme: added('deprecated', 'oauth2MetadataUrl'),
    flows: added('deviceAuthorization'),
  })
  return { ...converted, openapi: '3.1.1' }
}

/** Tools that know no `itemSchema` are told of a stream as the text that it is. */
function media(object: Draft): Draft {
  const whole = object.itemSchema === undefined ? object : { schema: { type: 'string' }, ...object }
  return added('description', 'itemSchema', 'itemEncoding', 'prefixEncoding')(whole)
}

function pathItem({ query, additionalOperations, ...item }: Draft): Draft {
  const operations = unlessEmpty({
    ...(item['x-oai-additionalOperations'] as Draft | undefined),
    ...(additionalOperations as Draft | undefined),
    ...(query ? { QUERY: query } : {}),
  })
  return operations ? { ...item, 'x-oai-additionalOperations': operations } : item
}
