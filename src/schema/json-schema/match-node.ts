import { type JsonObject, typeOf } from '../../common/json.js'
import {
  admitsType,
  allowsType,
  type JsonSchema,
  listedValues,
  matchesPattern,
} from './json-schema.js'

// Compares one value with the keywords of one schema node. References, combinators and the members
// of the value are left to the caller. These checks are partial: a match does not mean valid.

/** The JSON type that a value is sent as. Bigints, Dates and files are sent as strings. */
export function wireType(value: unknown): string {
  return typeof value === 'bigint' || value instanceof Date || value instanceof Blob
    ? 'string'
    : typeOf(value)
}

/** Checks `type`, and for a scalar `const` and `enum`. Any number matches `integer` here. */
export function matchesTypeAndValues(
  node: JsonSchema,
  value: unknown,
  type = wireType(value),
): boolean {
  const isComparable = typeof value !== 'bigint' && type !== 'object' && type !== 'array'
  return admitsType(node, type) && (!isComparable || listedValues(node)?.includes(value) !== false)
}

/** Whether a value is a fraction where the node allows only whole numbers. */
export function breaksInteger(node: JsonSchema, value: unknown): boolean {
  const isFraction = typeof value === 'number' && !Number.isInteger(value)
  return isFraction && allowsType(node, 'integer') && !allowsType(node, 'number')
}

/** Whether an object lacks a property that the node requires. */
export const lacksRequired = ({ required = [] }: JsonSchema, value: JsonObject): boolean =>
  required.some((key) => value[key] === undefined)

/** Whether a value breaks a bound on its size or length, `integer`, `pattern` or `required`. */
export function breaksLimits(node: JsonSchema, value: unknown): boolean {
  if (typeof value === 'number') {
    return (
      breaksInteger(node, value) ||
      isOutside(value, node.minimum, node.maximum) ||
      value <= Number(node.exclusiveMinimum) ||
      value >= Number(node.exclusiveMaximum)
    )
  }
  if (typeof value === 'string') {
    if (isOutside(value.length, node.minLength, node.maxLength)) return true
    return !!node.pattern && !matchesPattern(node.pattern, value)
  }
  if (Array.isArray(value)) return isOutside(value.length, node.minItems, node.maxItems)
  return wireType(value) === 'object' && lacksRequired(node, value as JsonObject)
}

/** An absent bound becomes `NaN`, with which every comparison is false. */
const isOutside = (number: number, min: unknown, max: unknown): boolean =>
  number < Number(min) || number > Number(max)
