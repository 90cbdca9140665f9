import type { StandardSchemaV1 } from '@standard-schema/spec'
import { safeMessage } from './issue-message.js'
import { andThen, type MaybePromise } from './maybe-promise.js'
import type { Schema } from './schema.js'
import { runsUserCode } from './zod-internals.js'

export type Path = readonly (string | number)[]

export interface SchemaIssue {
  readonly path: Path
  readonly message: string
}

export type SchemaResult<T = unknown> =
  { readonly value: T; readonly issues?: undefined } | { readonly issues: readonly SchemaIssue[] }

type Run = (value: unknown) => MaybePromise<StandardSchemaV1.Result<unknown>>

interface AsyncZodSchema {
  safeParseAsync(
    value: unknown,
  ): Promise<{ data?: unknown; error?: StandardSchemaV1.FailureResult }>
}

const runners = new WeakMap<Schema, Run>()

/** Runs a schema once. Its issues come back with plain paths and without the submitted values. */
export function runSchema(schema: Schema, value: unknown): MaybePromise<SchemaResult> {
  let run = runners.get(schema)
  if (!run) {
    run = runnerFor(schema)
    runners.set(schema, run)
  }
  return andThen(run(value), (result) =>
    result.issues ? { issues: Array.from(result.issues, (issue) => plain(issue, value)) } : result,
  )
}

function runnerFor(schema: Schema): Run {
  // Zod's standard entry tries synchronously and starts again on meeting a promise, which would
  // run refinements twice and leave the first promise's rejection unhandled.
  if ('safeParseAsync' in schema && runsUserCode(schema)) {
    return async (value) => {
      const { data, error } = await (schema as AsyncZodSchema).safeParseAsync(value)
      return error ? { issues: error.issues } : { value: data }
    }
  }
  const standard = schema['~standard'] as StandardSchemaV1.Props
  return (value) => standard.validate(value)
}

function plain(issue: StandardSchemaV1.Issue, root: unknown): SchemaIssue {
  const path = Array.from(issue.path ?? [], (segment) => {
    const key = typeof segment === 'object' ? segment.key : segment
    return typeof key === 'number' ? key : String(key)
  })
  let submitted = root
  for (const key of path) submitted = (submitted as Record<string, unknown> | undefined)?.[key]
  return { path, message: safeMessage(issue, submitted) }
}
