import { mapSubschemas } from '../../schema/json-schema/subschemas.js'
import { type Draft, isDraft } from '../export/document/draft.js'

/** A Schema Object of OpenAPI in the dialect of AsyncAPI, which is JSON Schema's draft 7. */
export function toDraft7(schema: unknown): unknown {
  if (!isDraft(schema)) return schema
  // AsyncAPI's discriminator means another thing, and the union is exact without it.
  const { discriminator: _, prefixItems, $ref, ...rest } = mapSubschemas(schema, toDraft7)
  const converted: Draft = rest
  if (prefixItems) Object.assign(converted, { items: prefixItems, additionalItems: rest.items })
  if (!$ref) return converted
  // Draft 7 ignores whatever stands beside a reference.
  if (Object.keys(converted).length === 0) return { $ref }
  return { ...converted, allOf: [{ $ref }, converted.allOf ?? []].flat() }
}
