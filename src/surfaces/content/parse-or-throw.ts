import { TenonError } from '../../common/error.js'
import { listIssues, runSchema } from '../../schema/run.js'
import type { Schema } from '../../schema/schema.js'

/** Returns a schema's output, or throws `error` with the first few issues appended. */
export async function parseOrThrow(
  schema: Schema | undefined,
  value: unknown,
  error: { readonly code: string; readonly message: string },
): Promise<unknown> {
  if (!schema) return value
  const result = await runSchema(schema, value)
  if (!result.issues) return result.value
  throw new TenonError(error.code, error.message + listIssues(result.issues))
}
