import { invalidOption } from '../../common/error.js'

/** The number that an option was given as, or `undefined` if it was left out. */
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
