import type { Subschema } from '../../schema/json-schema.js'
import { mapSubschemas } from '../../schema/subschemas.js'

/** An event's `data` is JSON inside a string. It is compared, and shown, as the value that it holds. */
export function unwrapEventData(item: Subschema): Subschema {
  if (typeof item === 'boolean') return item
  return mapSubschemas(item, (inner, [keyword, key]) => {
    if (keyword.endsWith('Of')) return unwrapEventData(inner)
    const isData = keyword === 'properties' && key === 'data' && typeof inner === 'object'
    return (isData ? (inner.contentSchema as Subschema | undefined) : undefined) ?? inner
  })
}
