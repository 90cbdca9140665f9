import type { JsonSchema } from '../../schema/json-schema/json-schema.js'
import { bigintLiteral, wireForm } from '../../schema/vendors/library-options.js'
import type { Zod3Check, Zod3Definition } from './zod3-node.js'

/** The shape of a Zod 3 schema that holds no other. One that JSON cannot describe allows anything. */
export function scalarShape(def: Zod3Definition): JsonSchema {
  const { checks = [] } = def
  switch (def.typeName) {
    case 'ZodString':
      return Object.assign({ type: 'string' }, ...checks.map(stringKeywords))
    case 'ZodNumber':
      return Object.assign({ type: 'number' }, ...checks.map(numberKeywords))
    case 'ZodBoolean':
      return { type: 'boolean' }
    case 'ZodNull':
      return { type: 'null' }
    case 'ZodDate':
      return { ...wireForm('date') }
    case 'ZodBigInt':
      return { ...wireForm('bigint') }
    case 'ZodLiteral':
      return bigintLiteral(def.value) ?? listing([def.value])
    case 'ZodEnum':
      return listing(Object.values(def.values))
    case 'ZodNativeEnum':
      return listing(enumValues(def.values))
    case 'ZodNever':
    case 'ZodUndefined':
    case 'ZodVoid':
      return { not: {} }
    default:
      return {}
  }
}

function listing(values: readonly unknown[]): JsonSchema {
  const types = new Set(values.map((value) => (value === null ? 'null' : typeof value)))
  if (types.has('undefined')) return { not: {} }
  const listed = values.length === 1 ? { const: values[0] } : { enum: values }
  return types.size === 1 ? { type: [...types][0], ...listed } : listed
}

/** A numeric enum also maps each number back to its name. */
function enumValues(members: Readonly<Record<string, unknown>>): unknown[] {
  return Object.values(members).filter((value) => typeof members[String(value)] !== 'number')
}

const FORMATS: Readonly<Record<string, string>> = {
  email: 'email',
  url: 'uri',
  uuid: 'uuid',
  datetime: 'date-time',
  date: 'date',
  duration: 'duration',
}

function stringKeywords({ kind, value, regex }: Zod3Check): JsonSchema {
  if (kind === 'min') return { minLength: value }
  if (kind === 'max') return { maxLength: value }
  if (kind === 'length') return { minLength: value, maxLength: value }
  // A JSON Schema pattern has no flags, and without them it would reject valid values.
  if (regex) return /[ims]/.test(regex.flags) ? {} : { pattern: regex.source }
  return FORMATS[kind] ? { format: FORMATS[kind] } : {}
}

function numberKeywords({ kind, value, inclusive }: Zod3Check): JsonSchema {
  if (kind === 'int') return { type: 'integer' }
  if (kind === 'min') return { [inclusive ? 'minimum' : 'exclusiveMinimum']: value }
  if (kind === 'max') return { [inclusive ? 'maximum' : 'exclusiveMaximum']: value }
  return kind === 'multipleOf' ? { multipleOf: value } : {}
}
