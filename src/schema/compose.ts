import { defineSchema } from './define-schema.js'
import type { JsonSchema, Subschema } from './json-schema.js'
import { all, andThen } from './maybe-promise.js'
import { runSchema, type SchemaIssue, type SchemaResult } from './run.js'
import type { Schema, Side } from './schema.js'
import { hasShape, shapeOf } from './shape.js'
import { mapSubschemas } from './subschemas.js'

// Just enough to wrap a user's schema in a list or an object, whichever library made it.

const invalid = (message: string): SchemaResult => ({ issues: [{ path: [], message }] })

/** A single value. With a `default` in its shape it may be left out. */
export function scalar(
  shape: JsonSchema,
  expected: string,
  test: (value: unknown) => boolean,
): Schema {
  return defineSchema(
    (given) => {
      const value = given === undefined ? shape.default : given
      return test(value) ? { value } : invalid(`Expected ${expected}`)
    },
    () => shape,
  )
}

export function listOf(item: Schema): Schema {
  return defineSchema(
    (value) => {
      if (!Array.isArray(value)) return invalid('Expected a list')
      return andThen(all(value.map((one) => runSchema(item, one))), (results) => {
        const issues = results.flatMap((result, index) => within(index, result))
        return issues.length > 0 ? { issues } : { value: results.map(outputOf) }
      })
    },
    shaped([item], (side) => {
      const { node, $defs } = embed(item, side, 'Item')
      return { type: 'array', items: node, ...($defs && { $defs }) }
    }),
  )
}

export interface ObjectOptions {
  /** The fields that may be absent, and still are afterwards. */
  readonly optional?: readonly string[]
  /** An object schema for every other key. Its fields stand beside the named ones. */
  readonly rest?: Schema | undefined
}

export function objectOf(
  fields: Readonly<Record<string, Schema>>,
  { optional = [], rest }: ObjectOptions = {},
): Schema {
  const names = Object.keys(fields)
  return defineSchema(
    (value) => {
      if (typeof value !== 'object' || value === null) return invalid('Expected an object')
      const given = value as Record<string, unknown>
      const present = names.filter((name) => given[name] !== undefined || !optional.includes(name))
      const others = Object.entries(given).filter(([name]) => !names.includes(name))
      const checks = present.map((name) => runSchema(fields[name] as Schema, given[name]))
      const last = rest ? runSchema(rest, Object.fromEntries(others)) : { value: {} }
      return andThen(all([last, ...checks]), ([other = { value: {} }, ...results]) => {
        const issues = results.flatMap((result, at) => within(present[at] as string, result))
        if (issues.length > 0 || other.issues)
          return { issues: [...issues, ...(other.issues ?? [])] }
        const named = results.map((result, at) => [present[at], outputOf(result)])
        return { value: { ...(other.value as object), ...Object.fromEntries(named) } }
      })
    },
    shaped([...Object.values(fields), ...(rest ? [rest] : [])], (side) => {
      const parts = names.map((name) => ({ name, ...embed(fields[name] as Schema, side, name) }))
      const required = parts.filter(
        ({ name, node }) => !optional.includes(name) && (side === 'output' || !('default' in node)),
      )
      const own = {
        type: 'object',
        properties: Object.fromEntries(parts.map(({ name, node }) => [name, node])),
        required: required.map(({ name }) => name),
      }
      const other = rest && embed(rest, side, 'Rest')
      const $defs = Object.assign({}, other?.$defs, ...parts.map((part) => part.$defs))
      return {
        ...(other ? merge(own, other.node) : own),
        ...(Object.keys($defs).length > 0 && { $defs }),
      }
    }),
  )
}

function merge(own: JsonSchema, other: JsonSchema): JsonSchema {
  if (!other.properties) return { allOf: [own, other] }
  const properties = { ...other.properties, ...own.properties }
  return { ...other, properties, required: [...(own.required ?? []), ...(other.required ?? [])] }
}

const outputOf = (result: SchemaResult): unknown => (result.issues ? undefined : result.value)

function within(key: string | number, result: SchemaResult): SchemaIssue[] {
  return (result.issues ?? []).map(({ path, message }) => ({ path: [key, ...path], message }))
}

type Describe = (side: Side) => JsonSchema

/** A whole has a shape only if all its parts do. */
function shaped(parts: readonly Schema[], describe: Describe): Describe | undefined {
  return parts.every(hasShape) ? describe : undefined
}

/** A schema's shape, made fit to stand inside another, where `#` no longer means itself. */
function embed(
  schema: Schema,
  side: Side,
  name: string,
): { node: JsonSchema; $defs?: JsonSchema['$defs'] } {
  const { $schema: _dialect, ...shape } = shapeOf(schema, side) ?? {}
  let refersToRoot = false
  const rebase = (node: Subschema): Subschema => {
    if (typeof node === 'boolean') return node
    const copy = mapSubschemas(node, rebase)
    if (!node.$ref?.startsWith('#') || node.$ref.startsWith('#/$defs/')) return copy
    refersToRoot = true
    return { ...copy, $ref: `#/$defs/${name}${node.$ref.slice(1)}` }
  }
  const { $defs, ...node } = rebase(shape) as JsonSchema
  return refersToRoot
    ? { node: { $ref: `#/$defs/${name}` }, $defs: { ...$defs, [name]: node } }
    : { node, $defs }
}
