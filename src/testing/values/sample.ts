import { TenonError } from '../../common/error.js'
import { sampleValue } from '../../sampling/index.js'
import { narrow } from '../../schema/levels.js'
import { runSchema, type SchemaIssue } from '../../schema/run.js'
import type { Schema } from '../../schema/schema.js'
import { shapeOf, shapeRemedy } from '../../schema/shape.js'
import { toNative } from './native.js'

/** A shape leaves refinements out, so several values may have to be tried. */
const TRIES = 24

/** For a schema without a shape, of which nothing else is known. */
const GUESSES: readonly unknown[] = [{}, [], 'sample', 1, true, null]

/** What a schema finds wrong with a value. Fields of every level of access are looked at. */
export async function issuesOf(schema: Schema, value: unknown): Promise<readonly SchemaIssue[]> {
  try {
    return (await runSchema(narrow(schema, { sees: () => true }), value)).issues ?? []
  } catch (error) {
    return [{ path: [], message: `The schema threw: ${(error as Error).message}` }]
  }
}

/** Whether a schema, if there is one, takes a value. */
export const passes = async (schema: Schema | undefined, value: unknown): Promise<boolean> =>
  !schema || (await issuesOf(schema, value)).length === 0

const describeIssue = ({ path, message }: SchemaIssue): string =>
  path.length > 0 ? `${path.join('.')}: ${message}` : message

/** A plausible value that a schema takes. One seed always gives the same. */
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
  // A schema that converts, such as text to a number, may say more of what it gives.
  const output = shapeOf(schema, 'output') ?? {}
  const given = sampleValue(output, { seed })
  if (given !== undefined) yield* [toNative(output, given), JSON.stringify(given)]
}
