import { andThen, isPromise } from '../../common/maybe-promise.js'
import { paramNames, parsePath } from '../../contract/path-template.js'
import { objectOf } from '../../schema/compose.js'
import { defineSchema } from '../../schema/define-schema.js'
import type { JsonSchema } from '../../schema/json-schema/json-schema.js'
import { nodesAt } from '../../schema/json-schema/walk.js'
import { runSchema } from '../../schema/run.js'
import type { Schema, Side } from '../../schema/schema.js'
import { hasShape, shapeOf } from '../../schema/shape.js'
import { toSchema } from '../zod3/from-zod3.js'
import { isZod3 } from '../zod3/zod3-node.js'
import { mayBeAbsent } from '../zod3/zod3-shape.js'

// The parts of a route that ts-rest and Zodios describe in the same way.

/** Normalizes slashes: Express accepts a missing or doubled one, and Tenon does not. */
export const toPath = (path: string): string => `/${path}`.replace(/\/{2,}/g, '/')

/** Whether a schema means "no body". */
export const isVoid = (schema: unknown): boolean =>
  isZod3(schema) && /^Zod(Void|Undefined|Never)$/.test(schema._def.typeName)

function mapJsonSchema(schema: Schema, change: (shape: JsonSchema, side: Side) => JsonSchema) {
  return hasShape(schema) ? (side: Side) => change(shapeOf(schema, side) ?? {}, side) : undefined
}

/** Combines field schemas into an object schema. Absent fields are validated too, for defaults. */
export function fieldsOf(fields: Readonly<Record<string, unknown>>): Schema | undefined {
  const entries = Object.entries(fields).flatMap(([name, field]) => {
    const schema = toSchema(field)
    return schema ? [[name, schema] as const] : []
  })
  if (entries.length === 0) return undefined
  const whole = objectOf(Object.fromEntries(entries))
  return defineSchema(
    (value) => runSchema(whole, value),
    mapJsonSchema(whole, (shape, side) => ({
      ...shape,
      required: shape.required?.filter((name) => !isOptional(fields[name], side)),
    })),
  )
}

function isOptional(field: unknown, side: Side): boolean {
  if (isZod3(field)) return mayBeAbsent(field, side)
  const result = runSchema(field as Schema, undefined)
  return !isPromise(result) && !result.issues
}

/** Passes path parameters that the schema does not declare through as strings. */
export function withAllParams(schema: Schema | undefined, path: string): Schema | undefined {
  const shape = shapeOf(schema, 'input')
  if (!schema || !shape) return schema
  const named = nodesAt(shape, [shape]).flatMap((node) => Object.keys(node.properties ?? {}))
  const others = paramNames(parsePath(path)).filter((name) => !named.includes(name))
  if (others.length === 0) return schema

  const strings = Object.fromEntries(others.map((name) => [name, { type: 'string' }]))
  return defineSchema(
    (given) =>
      andThen(runSchema(schema, given), (result) =>
        result.issues ? result : { value: { ...(given as object), ...(result.value as object) } },
      ),
    mapJsonSchema(schema, (own) => ({ ...own, properties: { ...own.properties, ...strings } })),
  )
}
