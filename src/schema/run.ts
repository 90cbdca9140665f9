import type { StandardSchemaV1 } from '@standard-schema/spec'
import { andThen, type MaybePromise } from '../common/maybe-promise.js'
import { safeMessage } from './issue-message.js'
import { valueAt } from './large-value.js'
import type { Schema } from './schema.js'
import { isZodNode, runsUserCode } from './vendors/zod.js'

export type Path = readonly (string | number)[]

export interface SchemaIssue {
  readonly path: Path
  readonly message: string
}

export type SchemaResult<T = unknown> =
  { readonly value: T; readonly issues?: undefined } | { readonly issues: readonly SchemaIssue[] }

type Run = (value: unknown) => MaybePromise<StandardSchemaV1.Result<unknown>>

interface ZodResult {
  readonly data?: unknown
  readonly error?: StandardSchemaV1.FailureResult
}

interface ZodSchema {
  safeParse(value: unknown, context?: { abortEarly: boolean }): ZodResult
  safeParseAsync(value: unknown, context?: { abortEarly: boolean }): Promise<ZodResult>
}

const runners = new WeakMap<Schema, Run>()

/** Runs a schema once. Its issues come back with plain paths and without the submitted values. */
export function runSchema(schema: Schema, value: unknown): MaybePromise<SchemaResult> {
  return andThen(runnerFor(schema)(value), (result) => inPlainWords(result, value))
}

/** The first few issues, a line each, to end a message with. */
export function listIssues(issues: readonly SchemaIssue[]): string {
  return issues
    .slice(0, 10)
    .map(({ path, message }) => `\n  ${path.join('.') || '(root)'}: ${message}`)
    .join('')
}

export const isZod = (schema: Schema): schema is Schema & ZodSchema =>
  isZodNode(schema) && 'safeParseAsync' in schema

export const fromZod = ({ data, error }: ZodResult): StandardSchemaV1.Result<unknown> =>
  error ? { issues: error.issues } : { value: data }

export function runnerFor(schema: Schema): Run {
  let run = runners.get(schema)
  if (!run) {
    // Zod's standard entry tries synchronously and starts again on meeting a promise, which would
    // run refinements twice and leave the first promise's rejection unhandled.
    const standard = schema['~standard'] as StandardSchemaV1.Props
    run =
      isZod(schema) && runsUserCode(schema)
        ? (value) => schema.safeParseAsync(value).then(fromZod)
        : (value) => standard.validate(value)
    runners.set(schema, run)
  }
  return run
}

export function inPlainWords(
  result: StandardSchemaV1.Result<unknown>,
  value: unknown,
): SchemaResult {
  if (!result.issues) return result
  return { issues: Array.from(result.issues, (issue) => plain(issue, value)) }
}

function plain(issue: StandardSchemaV1.Issue, root: unknown): SchemaIssue {
  const path = Array.from(issue.path ?? [], (segment) => {
    const key = typeof segment === 'object' ? segment.key : segment
    return typeof key === 'number' ? key : String(key)
  })
  return { path, message: safeMessage(issue, valueAt(root, path)) }
}
