import { TenonError } from '../../common/error.js'
import { sampleValue } from '../../sampling/index.js'
import { narrow } from '../../schema/levels.js'
import { runSchema, type SchemaIssue } from '../../schema/run.js'
import type { Schema } from '../../schema/schema.js'
import { shapeOf, shapeRemedy } from '../../schema/shape.js'
import { toNative } from './native.js'

/** JSON Schema cannot express refinements, so several values may have to be tried. */
const TRIES = 24

/** The values to try on a schema that has no JSON Schema. */
const GUESSES: readonly unknown[] = [{}, [], 'sample', 1, true, null]

/** A value's validation issues, including those in fields of every access level. */
export async function issuesOf(schema: Schema, value: unknown): Promise<readonly SchemaIssue[]> {
  try {
    return (await runSchema(narrow(schema, { sees: () => true }), value)).issues ?? []
  } catch (error) {
    return [{ path: [], message: `The schema threw: ${(error as Error).message}` }]
  }
}

/** Whether a schema, if there is one, accepts a value. */
export const passes = async (schema: Schema | undefined, value: unknown): Promise<boolean> =>
  !schema || (await issuesOf(schema, value)).length === 0

/** The first of the values that a schema accepts. */
export async function firstValid<T>(
  schema: Schema | undefined,
  values: T[],
): Promise<T | undefined> {
  for (const value of values) if (await passes(schema, value)) return value
  return undefined
}

const describeIssue = ({ path, message }: SchemaIssue): string =>
  path.length > 0 ? `${path.join('.')}: ${message}` : message

/** A plausible value that a schema accepts. One seed always produces the same value. */
export async function sampleOf(schema: Schema, seed: string): Promise<unknown> {
  let first: SchemaIssue | undefined
  for (const value of candidates(schema, seed)) {
    const [issue] = await issuesOf(schema, value)
    if (!issue) return value
    first ??= issue
  }
  const reason = shapeOf(schema, 'input')
    ? `No value was found that its schema takes${first ? ` (${describeIssue(first)})` : ''}.`
    : `Its schema has no shape. ${shapeRemedy(schema)}`
  throw new TenonError('NO_SAMPLE', reason)
}

function* candidates(schema: Schema, seed: string): Generator<unknown> {
  const shape = shapeOf(schema, 'input')
  if (!shape) return yield* GUESSES
  for (let tried = 0, misses = 0; tried < TRIES && misses < 4; tried++) {
    const json = sampleValue(shape, { seed: `${seed}/${tried}`, minimal: tried % 4 === 3 })
    if (json === undefined) misses++
    else yield toNative(shape, json)
  }
  // A schema that converts, such as text to a number, may describe its output better.
  const output = shapeOf(schema, 'output') ?? {}
  const given = sampleValue(output, { seed })
  if (given !== undefined) yield* [toNative(output, given), JSON.stringify(given)]
}
