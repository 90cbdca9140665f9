import { invalidOption } from '../../common/error.js'

/** Parses a whole-number option. Returns `undefined` if it was left out. */
export function numberOption(
  flag: string,
  text: string | undefined,
  { least = 0, most = 2 ** 31 - 1 } = {},
): number | undefined {
  if (text === undefined) return undefined
  const number = /^\d+$/.test(text) ? Number(text) : Number.NaN
  if (number >= least && number <= most) return number
  throw invalidOption(`${flag} is "${text}". Give a whole number from ${least} to ${most}.`)
}
