import type { JsonObject, ValueType } from '../../common/json.js'
import { SUBSCHEMA_KEYWORDS } from './subschemas.js'

/** The keywords that affect the values of one type only. */
export const TYPE_KEYWORDS: Readonly<Record<ValueType, readonly string[]>> = {
  object: [
    ...['properties', 'required', 'additionalProperties', 'patternProperties'],
    ...['propertyNames', 'minProperties', 'maxProperties'],
  ],
  array: ['items', 'prefixItems', 'contains', 'uniqueItems', 'minItems', 'maxItems'],
  string: ['pattern', 'format', 'minLength', 'maxLength'],
  number: ['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'multipleOf'],
  boolean: [],
  null: [],
}

const CONSTRAINTS = new Set<string>([
  ...Object.values(SUBSCHEMA_KEYWORDS).flat(),
  ...Object.values(TYPE_KEYWORDS).flat(),
  ...['$ref', 'type', 'enum', 'const', 'discriminator'],
  ...['minContains', 'maxContains', 'dependentRequired'],
])

/** Whether a keyword affects which values are valid, rather than describing them. */
export const isConstraint = (keyword: string): boolean => CONSTRAINTS.has(keyword)

/** The keywords whose value is a number. */
export const NUMERIC_KEYWORDS = [...CONSTRAINTS].filter((keyword) =>
  /^(min|max|exclusive|multipleOf)/.test(keyword),
)

export const UNION_KEYWORDS = ['oneOf', 'anyOf'] as const

export const COMBINATOR_KEYWORDS = ['allOf', ...UNION_KEYWORDS] as const

/** The formats that are enforced. Any other only describes. */
export const FORMATS = [
  ...(['date-time', 'date', 'time', 'duration', 'email', 'hostname', 'ipv4', 'ipv6'] as const),
  ...(['uri', 'uri-reference', 'uri-template', 'uuid', 'json-pointer', 'regex'] as const),
]

/** Adds the bounds that `format: int32` implies, unless the schema has its own. */
export function addInt32Bounds(schema: JsonObject): void {
  schema.minimum ??= -(2 ** 31)
  schema.maximum ??= 2 ** 31 - 1
}
