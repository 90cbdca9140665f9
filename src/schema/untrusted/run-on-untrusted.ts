import type { StandardSchemaV1 } from '@standard-schema/spec'
import { mapValues } from '../../common/map-values.js'
import { andThen, attempt, type MaybePromise } from '../../common/maybe-promise.js'
import { type Cut, cutAfter, cutShort, isLarge, isPlainData } from '../large-value.js'
import {
  fromZod,
  inPlainWords,
  isZod,
  runnerFor,
  runSchema,
  type SchemaIssue,
  type SchemaResult,
} from '../run.js'
import type { Schema } from '../schema.js'
import { shapeOf } from '../shape.js'
import { runsUserCode } from '../vendors/zod.js'
import { spotCheck } from './spot-check.js'

/** Of a large value, no more issues than this are put into words. */
const MAX_ISSUES = 10_000

/** Like `runSchema`, for a value that anyone may have sent. If it is large, issues may be left out. */
export function runOnUntrusted(schema: Schema, value: unknown): MaybePromise<SchemaResult> {
  if (!isLarge(value)) return runSchema(schema, value)
  const shape = shapeOf(schema, 'input')
  const mismatches = shape && spotCheck(shape, value)
  if (!mismatches) return runBriefly(schema, value)
  return andThen(issuesIn(cutShort(value, mismatches.size), schema), (issues) => {
    // A schema may take more than its shape says.
    const isConfirmed = issues.some(({ path }) =>
      mismatches.paths.some((spot) => spot.every((key, at) => key === path[at])),
    )
    return isConfirmed ? { issues } : runBriefly(schema, value)
  })
}

/** Zod can be told to stop at the first wrong type or missing key. Other libraries cannot. */
function runBriefly(schema: Schema, value: unknown): MaybePromise<SchemaResult> {
  if (!isZod(schema)) return andThen(runnerFor(schema)(value), (result) => capped(result, value))
  const parsed = runsUserCode(schema)
    ? schema.safeParseAsync(value, { abortEarly: true })
    : schema.safeParse(value, { abortEarly: true })
  return andThen(parsed, (outcome) => {
    const result = capped(fromZod(outcome), value)
    if (!result.issues) return result
    return andThen(issuesIn(cutAfter(value, result.issues), schema), (issues) =>
      issues.length > result.issues.length ? { issues } : result,
    )
  })
}

/**
 * The issues of a cut that are issues of the whole value too. A refinement may have missed what was
 * cut off, so neither what it says nor what it throws counts.
 */
function issuesIn({ start, holds }: Cut, schema: Schema): MaybePromise<readonly SchemaIssue[]> {
  const find = (): MaybePromise<readonly SchemaIssue[]> =>
    andThen(runnerFor(schema)(copyOf(start)), (result) => {
      const issues = Array.from(result.issues ?? []).filter((issue) => !isOfRefinement(issue))
      return capped({ issues }, start).issues?.filter(holds) ?? []
    })
  return attempt(find, () => [])
}

/** By the `code` of Zod and ArkType, or the `type` of Valibot. */
function isOfRefinement(issue: object): boolean {
  const { code, type } = issue as { code?: unknown; type?: unknown }
  return /custom|predicate|check|raw_transform/.test(`${code ?? type}`)
}

/** A schema may change what it is given, and may yet have to run on the whole. */
function copyOf(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(copyOf)
  return isPlainData(value) ? mapValues(value, copyOf) : value
}

function capped(result: StandardSchemaV1.Result<unknown>, value: unknown): SchemaResult {
  if (!result.issues) return result
  return inPlainWords({ issues: Array.from(result.issues).slice(0, MAX_ISSUES) }, value)
}
