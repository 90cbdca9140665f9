import { TenonError } from '../../common/error.js'
import { listIssues, runSchema } from '../../schema/run.js'
import type { Schema } from '../../schema/schema.js'

/** A schema's output. Otherwise it throws with `fault`, followed by the first few issues. */
export async function checked(
  schema: Schema | undefined,
  value: unknown,
  fault: { readonly code: string; readonly message: string },
): Promise<unknown> {
  if (!schema) return value
  const result = await runSchema(schema, value)
  if (!result.issues) return result.value
  throw new TenonError(fault.code, fault.message + listIssues(result.issues))
}
