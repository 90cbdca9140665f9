import {
  besideNull,
  isolateRef,
  isUnion,
  withPart,
} from '../../../schema/json-schema/combinators.js'
import { mapSubschemas } from '../../../schema/json-schema/subschemas.js'
import { type Draft, isDraft, omit } from '../document/draft.js'
import { toExtensions } from './rewrite.js'

const KEYWORDS = new Set([
  ...['$ref', 'title', 'description', 'type', 'format', 'nullable', 'enum', 'default', 'example'],
  ...['multipleOf', 'maximum', 'exclusiveMaximum', 'minimum', 'exclusiveMinimum'],
  ...['maxLength', 'minLength', 'pattern', 'items', 'maxItems', 'minItems', 'uniqueItems'],
  ...['properties', 'required', 'additionalProperties', 'maxProperties', 'minProperties'],
  ...['allOf', 'oneOf', 'anyOf', 'not', 'discriminator', 'readOnly', 'writeOnly', 'deprecated'],
  ...['xml', 'externalDocs'],
])

const STEPS = [booleans, values, bounds, lists, objects, nullInUnion, types, isolateRef, unknowns]

/**
 * One Schema Object, whose subschemas are already converted, in the dialect of OpenAPI 3.0. Where
 * 3.0 has no equivalent, the result accepts more and never less.
 */
export function toSchema30(schema: Draft): Draft {
  return STEPS.reduce((converted, step) => step(converted), schema)
}

function booleans(schema: Draft): Draft {
  return mapSubschemas(schema, (inner, [keyword]) => {
    if (typeof inner !== 'boolean' || keyword === 'additionalProperties') return inner
    return inner ? {} : { not: {} }
  })
}

function values({ const: only, examples, ...schema }: Draft): Draft {
  if (only !== undefined) schema.enum = [only]
  if (Array.isArray(schema.enum) && schema.enum.length === 0) return { not: {} }
  if (schema.contentEncoding === 'base64') schema.format = 'byte'
  if (!Array.isArray(examples) || examples.length === 0) return schema
  return { example: examples[0], ...schema, ...(examples.length > 1 && { examples }) }
}

function bounds({ ...schema }: Draft): Draft {
  for (const [exclusive, inclusive, sign] of [
    ['exclusiveMinimum', 'minimum', 1],
    ['exclusiveMaximum', 'maximum', -1],
  ] as const) {
    const [open, closed] = [schema[exclusive], schema[inclusive]]
    if (typeof open !== 'number') continue
    if (typeof closed === 'number' && closed * sign > open * sign) delete schema[exclusive]
    else Object.assign(schema, { [inclusive]: open, [exclusive]: true })
  }
  return schema
}

/** A tuple becomes a list of any of its members. */
function lists(schema: Draft): Draft {
  const { prefixItems, items = {}, maxItems } = schema
  if (!Array.isArray(prefixItems)) return schema
  const closed = JSON.stringify(items) === '{"not":{}}'
  const hasRest = !closed && !(Number(maxItems) <= prefixItems.length)
  const members = hasRest ? [...prefixItems, items] : prefixItems
  const anyOf = [...new Map(members.map((member) => [JSON.stringify(member), member])).values()]
  return {
    ...schema,
    items: anyOf.length > 1 ? { anyOf } : (anyOf[0] ?? {}),
    ...(closed && { maxItems: maxItems ?? prefixItems.length }),
  }
}

/** Without `patternProperties`, `additionalProperties` would claim the keys that those describe. */
function objects(schema: Draft): Draft {
  const { patternProperties, additionalProperties: others = true } = schema
  if (!isDraft(patternProperties)) return schema
  const anyOf = [...Object.values(patternProperties), ...(others === false ? [] : [others])]
  return {
    ...schema,
    additionalProperties: others === true || anyOf.length === 0 ? others : { anyOf },
  }
}

/** `nullable` works only beside `type`, so a union with a reference keeps an arm for `null`. */
function nullInUnion(schema: Draft): Draft {
  const keyword = schema.anyOf ? 'anyOf' : 'oneOf'
  const other = besideNull((schema[keyword] ?? []) as Draft[], isNull)
  if (!other?.type || other.allOf || isUnion(other) || other.not) return schema
  const own = omit(schema, [keyword])
  if (Object.keys(own).some((key) => key in other)) return schema
  const listed = Array.isArray(other.enum) && { enum: [...new Set([...other.enum, null])] }
  return { ...own, ...other, ...listed, nullable: true }
}

function isNull(schema: Draft): boolean {
  return Array.isArray(schema.enum) && schema.enum.length === 1 && schema.enum[0] === null
}

function types(schema: Draft): Draft {
  if (schema.type === undefined) return schema
  const all = [schema.type].flat()
  const nullable = all.includes('null') && { nullable: true }
  const [first, ...others] = all.filter((type) => type !== 'null')
  if (!first) return { ...schema, type: 'object', nullable: true, enum: [null] }
  const typed = (type: unknown): Draft =>
    type === 'array' ? { type, items: schema.items ?? {} } : { type }
  if (others.length === 0) return { ...schema, ...typed(first), ...nullable }
  const anyOf = [{ ...typed(first), ...nullable }, ...others.map(typed)]
  const rest = omit(schema, ['type', 'items'])
  return rest.anyOf ? withPart(rest, { anyOf }) : { ...rest, anyOf }
}

function unknowns(schema: Draft): Draft {
  const lacking = Object.keys(schema).filter((key) => !KEYWORDS.has(key) && !key.startsWith('x-'))
  return toExtensions('x-jsonschema-', lacking)(schema)
}
