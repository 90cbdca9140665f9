import { TenonError } from '../common/error.js'
import { writeJson } from '../common/write-json.js'
import { revive } from '../schema/json-schema/revive.js'
import { listIssues, runSchema } from '../schema/run.js'
import { shapeOf } from '../schema/shape.js'
import type { Job } from './job.js'

// Payloads are always serialised to JSON, even in process, so that jobs behave as they do on a shared queue.

export function writePayload(name: string, payload: unknown): string | undefined {
  try {
    return writeJson(payload)
  } catch (error) {
    throw invalidPayload(name, `cannot be stored: ${(error as Error).message}`)
  }
}

/** Parses and validates a payload. Dates and bigints are revived from the job's JSON Schema. */
export async function readPayload(
  name: string,
  { payload: schema }: Job,
  json: string | undefined,
): Promise<unknown> {
  if (!schema) {
    if (json === undefined) return undefined
    throw invalidPayload(name, 'would be lost. Give the job a payload schema.')
  }
  const result = await runSchema(schema, revive(shapeOf(schema, 'input'), json && JSON.parse(json)))
  if (!result.issues) return result.value
  throw invalidPayload(name, `breaks its schema:${listIssues(result.issues)}`)
}

function invalidPayload(name: string, reason: string): TenonError {
  return new TenonError('INVALID_PAYLOAD', `The payload of job "${name}" ${reason}`)
}
