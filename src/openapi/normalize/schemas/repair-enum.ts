import { isObject, type JsonObject } from '../../../common/json.js'
import { report, type SchemaSource } from '../document/context.js'

/** Fixes an `enum` that no value of its schema's type could meet. */
export function repairEnum(schema: JsonObject, keyword: string, source: SchemaSource): void {
  if (!Array.isArray(schema.enum)) {
    schema.enum = [schema.enum]
    report(source, keyword, 'A list belongs here. Read as a list of one.')
  }
  const listed = schema.enum as unknown[]
  const { type, items = {} } = schema
  if (type === 'array' && isObject(items) && listed.length > 0 && listed.every(isScalar)) {
    const values = listed.map((value) => asType(value, items.type))
    schema.items = items.$ref ? { allOf: [items], enum: values } : { enum: values, ...items }
    delete schema.enum
    const message = 'The type is array, but no value is one. Read as the values of its items.'
    report(source, keyword, message)
    return
  }
  const values = listed.map((value) => asType(value, type))
  if (values.every((value, at) => Object.is(value, listed[at]))) return
  schema.enum = [...new Set(values)]
  report(source, keyword, `The type is ${type}, but not every value is. They are read as such.`)
}

const isScalar = (value: unknown): boolean => typeof value !== 'object'

/** Converts a wrongly quoted or unquoted scalar to its schema's type, such as `"1"` to `1`. */
export function asType(value: unknown, type: unknown): unknown {
  if (type === 'string') return isScalar(value) ? String(value) : value
  if (typeof value !== 'string') return value
  if (type === 'boolean') return /^(true|false)$/.test(value) ? value === 'true' : value
  const isNumeric = type === 'integer' || type === 'number'
  return isNumeric && /^-?\d+(\.\d+)?$/.test(value) ? Number(value) : value
}
