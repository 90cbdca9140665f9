import { matchesPattern } from '../schema/json-schema/json-schema.js'
import { type Case, numberRange, sizeRange, stated } from './cases.js'
import { textMatching } from './patterns.js'
import { textFor, textInFormat } from './plausible-text.js'
import type { Random } from './random.js'

/** What is known of the value that is being made. */
interface Slot {
  readonly random: Random
  /** The property that it is for, or nothing. */
  readonly name: string
  /** Whether earlier values were rejected, so that an unusual one is worth a try. */
  readonly isRetry: boolean
}

/** A longer sample would be of no use. */
const MAX_LENGTH = 200_000

const ODD_TEXTS = ['', ' ', '0', 'A', '-', 'a b', 'Z9_', '!?', 'é', '12345', 'x'.repeat(40)]

/** Text that is likely to belong to a case. */
export function makeString(one: Case, { random, name, isRetry }: Slot): string | undefined {
  const { min, max } = sizeRange(one)
  if (min > MAX_LENGTH) return undefined
  const patterns = stated<string>(one, 'pattern')
  const formats = [...stated<string>(one, 'format'), ...stated<string>(one, 'contentEncoding')]
  const formatted = textInFormat(formats, random)
  const natural =
    formatted ??
    (isRetry && random.fraction() < 0.7 ? random.pick(ODD_TEXTS) : textFor(name, random))
  const fits = (text: string): boolean => {
    const { length } = [...text]
    return (
      length >= min && length <= max && patterns.every((pattern) => matchesPattern(pattern, text))
    )
  }
  const padded = lengthened(natural, Math.max(0, min - natural.length))
  const cut = formatted ? padded.slice(0, max) : [...padded].slice(0, max).join('')
  if (fits(cut) && !(isRetry && patterns.length > 0 && random.fraction() < 0.7)) return cut

  for (let tries = 0; tries < 40 && patterns.length > 0; tries++) {
    const length = tries % 2 ? min : random.between(min, Math.min(max, min + 12))
    const text = textMatching(random.pick(patterns), length, random) ?? ''
    const found = [text, text.padEnd(min, 'x'), text.padStart(min, 'x')].find(fits)
    if (found !== undefined) return found
  }
  return undefined
}

/** Pads text. An email address stays valid: at most 64 characters before `@` and in each label. */
function lengthened(text: string, extra: number): string {
  const at = text.indexOf('@')
  if (at < 0) return text + 'x'.repeat(extra)
  const inName = Math.min(extra, Math.max(0, 64 - at))
  const inHost = 'x'.repeat(extra - inName).replace(/(x{49})x/g, '$1.')
  return text.replace('@', `${'x'.repeat(inName)}@${inHost}`)
}

/** A number that is likely to belong to a case: a small positive one, or else one near a bound. */
export function makeNumber(one: Case, { random, name, isRetry }: Slot): number {
  const { min, max, aboveMin, belowMax } = numberRange(one)
  const multiples = stated<number>(one, 'multipleOf')
  const isFractional =
    !one.integer && (isRetry ? random.fraction() < 0.5 : /price|amount|rate|score/i.test(name))
  const step = commonStep(one.integer ? [...multiples, 1] : multiples) ?? (isFractional ? 0.25 : 1)
  const first = aboveMin ? Math.floor(min / step) + 1 : Math.ceil(min / step)
  const last = belowMax ? Math.ceil(max / step) - 1 : Math.floor(max / step)
  if (first > last) return min + (max - min) * (isRetry ? random.fraction() : 0.5)

  const usual = isRetry ? random.between(-20, 100) : random.between(1, 100)
  const inward = isRetry ? random.between(0, Math.min(9, last - first)) : 0
  const count = usual < first ? first + inward : usual > last ? last - inward : usual
  // In binary, 3 × 0.1 is not quite 0.3.
  return (Number.isInteger(step) ? count * step : Number((count * step).toPrecision(15))) + 0
}

/** The least number that is a multiple of all of these, as far as a short search finds one. */
function commonStep(multiples: readonly number[]): number | undefined {
  if (multiples.length === 0) return undefined
  const largest = Math.max(...multiples)
  for (let times = 1; times <= 1000; times++) {
    if (multiples.every((step) => isMultiple(largest * times, step))) return largest * times
  }
  return largest
}

export function isMultiple(value: number, step: number): boolean {
  const quotient = value / step
  return (
    Math.abs(quotient - Math.round(quotient)) < 1e-9 && (Math.round(quotient) !== 0 || value === 0)
  )
}
