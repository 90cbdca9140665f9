import { isObject } from '../../common/json.js'
import type { JsonSchema } from '../../schema/json-schema/json-schema.js'
import { parseType } from '../shorthand/field-types.js'
import type { Place } from './place.js'

interface BlueprintField {
  readonly name: string
  readonly schema: JsonSchema
  readonly required: boolean
}

/** The fields of a map such as `{ title: string, tags?: string[] }`. Types may name `models`. */
export function fieldsAt(place: Place, models: readonly string[]): BlueprintField[] {
  if (place.value !== undefined && !isObject(place.value)) {
    throw place.fault('These are not fields.', 'Write a map, such as { title: string }.')
  }
  return place.named().map(([key, inner]) => ({
    name: key.replace(/\?$/, ''),
    schema: schemaAt(inner, models),
    required: !key.endsWith('?') && !(typeof inner.value === 'string' && inner.value.endsWith('?')),
  }))
}

/** The JSON Schema of a type's name, a map of fields, or a list that holds one of those. */
export function schemaAt(place: Place, models: readonly string[]): JsonSchema {
  const { value } = place
  if (typeof value === 'string') return place.reading(() => named(value.replace(/\?$/, ''), models))
  if (Array.isArray(value) && value.length === 1) {
    return { type: 'array', items: schemaAt(place.at(0), models) }
  }
  if (!isObject(value)) {
    throw place.fault('This is not a type.', 'Write its name, a map of fields, or a list of one.')
  }
  const fields = fieldsAt(place, models)
  return {
    type: 'object',
    properties: Object.fromEntries(fields.map(({ name, schema }) => [name, schema])),
    required: fields.filter(({ required }) => required).map(({ name }) => name),
  }
}

function named(type: string, models: readonly string[]): JsonSchema {
  if (type.endsWith('[]')) return { type: 'array', items: named(type.slice(0, -2), models) }
  return models.includes(type) ? { $ref: `#/components/schemas/${type}` } : parseType(type).shape
}
