import { type JsonSchema, NATIVE } from './json-schema.js'

const BINARY: JsonSchema = { type: 'string', format: 'binary' }
const BIGINT: JsonSchema = { type: 'string', pattern: '^-?\\d+$', [NATIVE]: 'bigint' }

/** The wire form of each built-in type that JSON Schema lacks, by its lower-case name. */
const WIRE_FORMS: Record<string, JsonSchema> = {
  date: { type: 'string', format: 'date-time', [NATIVE]: 'date' },
  bigint: BIGINT,
  file: BINARY,
  blob: BINARY,
}

export const wireForm = (name = ''): JsonSchema | undefined => WIRE_FORMS[name.toLowerCase()]

export const bigintLiteral = (value: unknown): JsonSchema | undefined =>
  typeof value === 'bigint' ? { ...BIGINT, const: `${value}` } : undefined

interface ZodContext {
  zodSchema: { _zod: { def: { type: string; values?: unknown[] }; bag: { Class?: Named } } }
  jsonSchema: Record<string, unknown>
}

interface ValibotContext {
  valibotSchema: { type: string; class?: Named; literal?: unknown }
  valibotAction: { type: string }
  jsonSchema: JsonSchema
}

interface ArkTypeContext {
  code: string
  base: JsonSchema
  domain?: string
  proto?: Named
  unit?: unknown
}

interface Named {
  name: string
}

/** What each library must be told so that it describes the wire instead of throwing. */
export const LIBRARY_OPTIONS: Record<string, Record<string, unknown>> = {
  zod: {
    unrepresentable: 'any',
    override({ zodSchema: { _zod: zod }, jsonSchema }: ZodContext): void {
      const { type, values } = zod.def
      Object.assign(jsonSchema, wireForm(zod.bag.Class?.name ?? type), bigintLiteral(values?.[0]))
      // Zod means a frozen value; OpenAPI would read "never sent in a request".
      if (type === 'readonly') delete jsonSchema.readOnly
    },
  },
  valibot: {
    errorMode: 'ignore',
    overrideSchema: ({ valibotSchema: schema, jsonSchema }: ValibotContext) =>
      schema.type === 'loose_object'
        ? { ...jsonSchema, additionalProperties: true }
        : (wireForm(schema.class?.name ?? schema.type) ?? bigintLiteral(schema.literal)),
    // The converter goes on describing the old value after an action that replaces it.
    overrideAction: ({ valibotAction: { type } }: ValibotContext) =>
      /transform|^(map|reduce|find|parse|stringify)_|^to_(b|d|n|s)/.test(type)
        ? { ...wireForm(type.slice(3)) }
        : undefined,
  },
  arktype: {
    fallback: ({ code, base, domain, proto, unit }: ArkTypeContext) => ({
      ...base,
      ...(wireForm(proto?.name ?? domain ?? code) ?? bigintLiteral(unit)),
    }),
  },
}
