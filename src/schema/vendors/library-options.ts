import { type JsonSchema, NATIVE } from '../json-schema/json-schema.js'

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

const asJson = (value: unknown): unknown =>
  JSON.parse(JSON.stringify(value, (_, inner) => (typeof inner === 'bigint' ? `${inner}` : inner)))

interface ZodContext {
  zodSchema: { _zod: { def: { type: string; values?: unknown[] }; bag: { Class?: Named } } }
  jsonSchema: Record<string, unknown>
}

interface ArkTypeContext {
  code: string
  base: JsonSchema
  domain?: string
  proto?: Named
  unit?: unknown
  /** The items that follow the variadic part of a tuple. */
  elements?: JsonSchema[]
}

interface Named {
  name: string
}

/** The converter options that make each library describe the wire format instead of throwing. */
export const LIBRARY_OPTIONS: Record<string, Record<string, unknown>> = {
  zod: {
    unrepresentable: 'any',
    override({ zodSchema: { _zod: zod }, jsonSchema }: ZodContext): void {
      const { type, values } = zod.def
      Object.assign(jsonSchema, wireForm(zod.bag.Class?.name ?? type))
      if (values?.some(bigintLiteral)) {
        for (const keyword of ['type', 'const', 'enum']) delete jsonSchema[keyword]
        const anyOf = values.map((value) => bigintLiteral(value) ?? { const: value })
        Object.assign(jsonSchema, anyOf.length > 1 ? { anyOf } : anyOf[0])
      }
      // Zod copies its result through JSON, which throws on a bigint.
      for (const keyword of ['example', 'examples']) {
        if (jsonSchema[keyword] !== undefined) jsonSchema[keyword] = asJson(jsonSchema[keyword])
      }
      // Zod means a frozen value; OpenAPI would read "never sent in a request".
      if (type === 'readonly') delete jsonSchema.readOnly
    },
  },
  valibot: {
    errorMode: 'ignore',
    // The converter goes on describing the old value after an action that replaces it.
    overrideAction: ({ valibotAction: { type } }: { valibotAction: { type: string } }) =>
      /transform|^(map|reduce|find|parse|stringify)_|^to_(b|d|n|s)/.test(type)
        ? { ...wireForm(type.slice(3)) }
        : undefined,
  },
  arktype: {
    fallback: ({ code, base, domain, proto, unit, elements }: ArkTypeContext) => ({
      ...base,
      ...(elements && { items: { anyOf: [base.items, ...elements] } }),
      ...(wireForm(proto?.name ?? domain ?? code) ?? bigintLiteral(unit)),
    }),
  },
}
