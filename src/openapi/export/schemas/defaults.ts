import { type JsonSchema, NATIVE } from '../../../schema/json-schema/json-schema.js'
import { toJson } from '../document/draft.js'

/**
 * Whether a default is the same on every run. A JSON Schema has only the result of a default's
 * function, so it is compared with a second conversion, and with the clock for dates and seconds.
 */
export function hasFixedDefault(schema: JsonSchema, again: () => JsonSchema | undefined): boolean {
  const value = toJson(schema.default)
  // ArkType writes a date or a bigint as `{}`.
  if (schema[NATIVE] && typeof value !== 'string' && value !== null) return false
  if (isNow(value)) return false
  const second = again()
  return !second || JSON.stringify(toJson(second.default)) === JSON.stringify(value)
}

/** Makes sure that a second reading of the clock differs. Bounded, as some hosts freeze time. */
export function awaitClockTick(): void {
  const start = Date.now()
  let spins = 100_000
  while (Date.now() === start && spins > 0) spins--
}

export function mayHoldTime(value: unknown): boolean {
  return /\d\d:\d\d|\d{13}/.test(JSON.stringify(toJson(value)) ?? '')
}

function isNow(value: unknown): boolean {
  if (typeof value === 'number') return Math.abs(value - Date.now() / 1000) < 60
  return value === new Date().toISOString().slice(0, 10)
}
