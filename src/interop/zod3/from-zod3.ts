import { TenonError } from '../../common/error.js'
import { defineSchema, type TenonSchema } from '../../schema/define-schema.js'
import { isSchema, type Schema } from '../../schema/schema.js'
import { hasEffects, isZod3, type Zod3Node } from './zod3-node.js'
import { zod3Plan } from './zod3-plan.js'
import { zod3Shape } from './zod3-shape.js'

/** A Zod schema by its types. Before 3.24, Zod did not implement Standard Schema. */
export interface ZodTyped {
  readonly _input: unknown
  readonly _output: unknown
}

/** A schema that `toSchema` takes, as Tenon's types see it. */
export type AsSchema<S> = S extends Schema
  ? S
  : S extends ZodTyped
    ? Schema<S['_input'], S['_output']>
    : never

// One adapter per schema, so that the OpenAPI export recognises a shared schema.
const adapted = new WeakMap<Zod3Node, TenonSchema>()

/** Adds JSON Schema support to a Zod 3 schema, so that it works anywhere in a Tenon contract. */
export function fromZod3<S extends ZodTyped>(schema: S): TenonSchema<S['_input'], S['_output']>
export function fromZod3(schema: unknown): TenonSchema {
  if (!isZod3(schema)) {
    const message = 'fromZod3() needs a Zod 3 schema. Use a Zod 4 schema directly.'
    throw new TenonError('NOT_A_SCHEMA', message)
  }
  const known = adapted.get(schema) ?? adapt(schema)
  adapted.set(schema, known)
  return known
}

function adapt(schema: Zod3Node, original = schema): TenonSchema {
  let mayWait: boolean | undefined
  const result = ({ data, error }: ReturnType<Zod3Node['safeParse']>) =>
    error ? { issues: error.issues } : { value: data }
  const standard = defineSchema(
    (value) => {
      mayWait ??= hasEffects(original)
      return mayWait ? schema.safeParseAsync(value).then(result) : result(schema.safeParse(value))
    },
    (side) => zod3Shape(schema, side),
  )
  return Object.freeze({
    ...standard,
    '~plan': () => zod3Plan(schema),
    '~rebuild': (change: (node: Zod3Node) => Zod3Node) => adapt(change(schema), schema),
  })
}

/** Prepares a Zod 3 schema or any Standard Schema for a contract. Otherwise returns `undefined`. */
export function toSchema(value: unknown): Schema | undefined {
  if (isZod3(value)) return fromZod3(value as Zod3Node & ZodTyped)
  return isSchema(value) ? value : undefined
}
