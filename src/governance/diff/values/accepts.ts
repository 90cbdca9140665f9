import { isObject } from '../../../common/json.js'
import { asType } from '../../../openapi/normalize/schemas/repair-enum.js'
import type { SchemaSpace } from '../../../sampling/schema-space.js'
import type { Pair } from './gap.js'

/** Whether the receiver accepts a value or, if it is sent as text, any interpretation of that text. */
export function receiverAccepts(
  space: SchemaSpace,
  { taken, mode }: Omit<Pair, 'sent'>,
  value: unknown,
): boolean {
  return (mode.text ? interpretations(value) : [value]).some((one) => space.accepts(taken, one))
}

function interpretations(value: unknown): unknown[] {
  if (isObject(value) || value === null) return [value]
  if (Array.isArray(value)) {
    return [
      value,
      value.map(asText),
      value.map(asParsed),
      ...(value.length === 1 ? interpretations(value[0]) : []),
    ]
  }
  const scalars = [asText(value), asParsed(value)]
  return [...scalars, ...scalars.map((scalar) => [scalar])]
}

const asText = (value: unknown): unknown => asType(value, 'string')

const asParsed = (value: unknown): unknown => asType(asType(value, 'boolean'), 'number')
