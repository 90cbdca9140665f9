import type { JsonSchema, Subschema } from '../json-schema/json-schema.js'
import { mapSubschemas } from '../json-schema/subschemas.js'
import { bigintLiteral, wireForm } from './library-options.js'

/** Runs a library's converter, with options beyond the usual ones. */
export type Convert = (options?: Record<string, unknown>) => JsonSchema

interface ValibotSchema {
  type: string
  class?: { name: string }
  literal?: unknown
  wrapped?: ValibotSchema
}

interface ValibotContext {
  valibotSchema: ValibotSchema
  jsonSchema: JsonSchema
}

const PREFIX = 'tenon-wrapped-'

/** A lazy schema that builds a new wrapper each time would never run out of them. */
const MAX_ROUNDS = 8

/**
 * Valibot's converter does not descend into `nonOptional`, `nonNullable` and `nonNullish`, which
 * `required` uses. The schemas that they wrap are converted as definitions, and then inlined.
 */
export function valibotShape(convert: Convert): JsonSchema {
  const names = new Map<ValibotSchema, string>()
  const definitions: Record<string, ValibotSchema> = {}

  function overrideSchema(context: ValibotContext): JsonSchema | undefined {
    const { valibotSchema: schema, jsonSchema } = context
    if (schema.type === 'loose_object') return { ...jsonSchema, additionalProperties: true }
    if (!schema.type.startsWith('non_') || !schema.wrapped) {
      return wireForm(schema.class?.name ?? schema.type) ?? bigintLiteral(schema.literal)
    }
    const name = names.get(schema) ?? `${PREFIX}${names.size}`
    names.set(schema, name)
    // A copy, or other uses of the same schema would become references too.
    definitions[name] ??= { ...remainderOf(schema.type, schema.wrapped) }
    return { $ref: name }
  }

  let shape = convert({ overrideSchema })
  if (names.size === 0) return shape
  for (let round = 0, described = 0; described < names.size && round < MAX_ROUNDS; round++) {
    described = names.size
    shape = convert({ overrideSchema, definitions: { ...definitions } })
  }
  return inlined(shape)
}

/** What is left of a schema once its wrapper has ruled `null` out. */
function remainderOf(wrapper: string, schema: ValibotSchema): ValibotSchema {
  const losesNull = wrapper !== 'non_optional' && /^null(able|ish)$/.test(schema.type)
  return (losesNull && schema.wrapped) || schema
}

function inlined({ $defs = {}, ...shape }: JsonSchema): JsonSchema {
  const inline = (node: Subschema): Subschema => {
    if (typeof node === 'boolean') return node
    const { $ref, ...rest } = node
    if (!$ref?.startsWith(PREFIX)) return mapSubschemas(node, inline)
    return inline({ ...($defs[$ref] as JsonSchema | undefined), ...rest })
  }
  const own = Object.entries($defs).filter(([name]) => !name.startsWith(PREFIX))
  return inline(own.length > 0 ? { ...shape, $defs: Object.fromEntries(own) } : shape) as JsonSchema
}
