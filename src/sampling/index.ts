import { type JsonSchema, resolveRef, type Subschema } from '../schema/json-schema/json-schema.js'
import { Random } from './random.js'
import { Sampler } from './sampler.js'
import { SchemaSpace } from './schema-space.js'

interface SampleOptions {
  /** What `$ref` is resolved against. By default, the schema itself. */
  readonly root?: object | undefined
  /** One seed always produces the same value. */
  readonly seed?: number | string | undefined
  /** The name of the field, from which a fitting kind of text is chosen. */
  readonly name?: string | undefined
  /** Makes the smallest valid value, without optional properties or the schema's examples. */
  readonly minimal?: boolean | undefined
}

const spaces = new WeakMap<object, SchemaSpace>()

/**
 * A plausible JSON value that is valid for a JSON Schema (draft 2020-12), or `undefined` if none was
 * found. The schema's own examples come first. It is not changed, and must not change afterwards.
 */
export function sampleValue(schema: Subschema, options: SampleOptions = {}): unknown {
  const { root = Object(schema), seed = 0, minimal = false, name } = options
  return new Sampler(spaceOf(root), { random: new Random(seed), minimal }).find([schema], name)
}

/** The `SchemaSpace` of a schema and its definitions, cached so that callers share its analysis. */
export function spaceOf(root: object): SchemaSpace {
  const space = spaces.get(root) ?? new SchemaSpace((ref) => resolveRef(root as JsonSchema, ref))
  spaces.set(root, space)
  return space
}
