import { isolateRef } from '../../schema/json-schema/combinators.js'
import { mapSubschemas } from '../../schema/json-schema/subschemas.js'
import { isDraft } from '../export/document/draft.js'

/** A Schema Object of OpenAPI in the dialect of AsyncAPI, which is JSON Schema's draft 7. */
export function toDraft7(schema: unknown): unknown {
  if (!isDraft(schema)) return schema
  // AsyncAPI's discriminator means something else, and the union is exact without it.
  const { discriminator: _, prefixItems, ...rest } = mapSubschemas(schema, toDraft7)
  const tuple = prefixItems ? { items: prefixItems, additionalItems: rest.items } : {}
  return isolateRef({ ...rest, ...tuple })
}
