import {
  asList,
  extract,
  isBareRef,
  isObject,
  type JsonObject,
  member,
} from '../../../common/json.js'
import {
  COMBINATOR_KEYWORDS,
  isConstraint,
  UNION_KEYWORDS,
} from '../../../schema/json-schema/keywords.js'

/** Keywords that could reject null whatever `type` and `enum` say. */
const OPAQUE = ['$ref', ...COMBINATOR_KEYWORDS, 'not', 'if', 'const']

const NULLABILITY_KEYWORDS = new Set(['nullable', 'x-nullable', ...COMBINATOR_KEYWORDS])

export const affectsNullability = (keyword: string): boolean => NULLABILITY_KEYWORDS.has(keyword)

/** Replaces `nullable` and `x-nullable` with a schema that takes null, as their authors mean. */
export function applyNullable(schema: JsonObject, written: unknown): JsonObject {
  const isNullable = saysNullable(schema) || membersSayNullable(schema, written)
  if ('nullable' in schema) delete schema.nullable
  if ('x-nullable' in schema) delete schema['x-nullable']
  typeNullOptions(schema, written)
  return isNullable ? allowNull(schema) : schema
}

export function allowNull(schema: JsonObject): JsonObject {
  if (!OPAQUE.some((keyword) => keyword in schema)) {
    const types = asList(schema.type ?? 'null')
    if (!types.includes('null')) schema.type = [...types, 'null']
    const listed = schema.enum
    if (Array.isArray(listed) && !listed.includes(null)) schema.enum = [...listed, null]
    return schema
  }
  const inner = extract(schema, isConstraint)
  const [only, ...others] = Object.keys(inner)
  const list = others.length === 0 && Array.isArray(inner[only ?? '']) ? only : undefined
  const members = inner[list ?? ''] as unknown[]
  const isUnwrapped = list === 'anyOf' || (list && members.length === 1 && isBareRef(members[0]))
  const options = isUnwrapped ? members : [inner]
  const takesNull = options.some((option) => member(option, 'type') === 'null')
  return { anyOf: takesNull ? options : [...options, { type: 'null' }], ...schema }
}

function saysNullable(schema: unknown): boolean {
  if (!isObject(schema)) return false
  const flag = schema.nullable ?? schema['x-nullable']
  return flag === true || flag === 'true'
}

const saysOnlyNullable = (schema: unknown): boolean =>
  saysNullable(schema) && !Object.keys(schema as object).some(isConstraint)

function writtenMembers(written: unknown, keyword: string): unknown[] {
  const list = member(written, keyword)
  return Array.isArray(list) ? list : []
}

/** `allOf: [A, { nullable: true }]`, and a `oneOf` in which null would fail by matching twice. */
function membersSayNullable(schema: JsonObject, written: unknown): boolean {
  if (!schema.allOf && !schema.oneOf) return false
  return (
    writtenMembers(written, 'allOf').some(saysOnlyNullable) ||
    writtenMembers(written, 'oneOf').filter(saysNullable).length > 1
  )
}

/** In `anyOf: [A, { nullable: true }]` the second option means null, not anything at all. */
function typeNullOptions(schema: JsonObject, written: unknown): void {
  for (const keyword of UNION_KEYWORDS) {
    const options = schema[keyword]
    if (!Array.isArray(options)) continue
    const kept = writtenMembers(written, keyword).filter(
      (option) => isObject(option) || typeof option === 'boolean',
    )
    for (const [index, option] of kept.entries()) {
      if (saysOnlyNullable(option)) options[index] = { type: 'null', ...options[index] }
    }
  }
}
