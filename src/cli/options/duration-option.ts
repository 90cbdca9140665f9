import { invalidOption } from '../../common/error.js'
import { MAX_TIMER_MS } from '../../common/sleep.js'

const UNIT_MS: Readonly<Record<string, number>> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 }

/** Parses a duration such as `10s` to milliseconds. Returns `undefined` if it was left out. */
export function durationOption(
  flag: string,
  text: string | undefined,
  { least = 0 } = {},
): number | undefined {
  if (text === undefined) return undefined
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)(ms|s|m|h)$/.exec(text) ?? []
  const ms = text === '0' ? 0 : Math.round(Number(amount) * Number(UNIT_MS[unit]))
  if (ms >= least && ms <= MAX_TIMER_MS) return ms
  const message = `${flag} is "${text}". Give a duration with its unit, such as 250ms, 10s or 5m, from ${least}ms to 596h.`
  throw invalidOption(message)
}
