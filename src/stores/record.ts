import { TenonError } from '../common/error.js'
import { writeJson } from '../common/write-json.js'

// A record is a format version, a type marker and JSON. Integers have their own marker, so that
// Redis and SQL can recognise a counter without parsing.

const VALUE = '1:'
export const COUNTER = '1#'

export function toRecord(value: unknown): string {
  const json: string | undefined = writeJson(value)
  if (json !== undefined) return (Number.isSafeInteger(value) ? COUNTER : VALUE) + json
  const message = `A store holds JSON, not ${typeof value}. Use null, or delete the key.`
  throw new TenonError('INVALID_VALUE', message)
}

export function fromRecord<T>(record: string | undefined): T | undefined {
  if (record === undefined) return undefined
  if (record.startsWith(VALUE) || record.startsWith(COUNTER)) {
    return JSON.parse(record.slice(VALUE.length))
  }
  throw new TenonError(
    'UNKNOWN_FORMAT',
    'A stored record is not in format 1. Upgrade tenonkit, or give this store another prefix.',
  )
}
