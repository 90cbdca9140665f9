import { FORMATS } from '../../../openapi/import/schemas/checkable.js'
import {
  type Case,
  numberRange,
  type Range,
  SIZE_WORDS,
  sizeRange,
  stated,
} from '../../../openapi/sample/cases.js'
import { isMultiple } from '../../../openapi/sample/scalars.js'
import type { Gap, Match } from './gap.js'
import { textOutside } from './languages.js'

/** A sent format, and the others that its values always have. */
const WIDER: Readonly<Record<string, readonly string[]>> = {
  uri: ['uri-reference', 'url', 'iri', 'iri-reference'],
  url: ['uri'],
  email: ['idn-email'],
  hostname: ['idn-hostname'],
}

/** These tell a reader how to hold or show a value, and rule nothing out. */
const HARMLESS = ['password', 'string', 'text', 'html', 'markdown']

const FORMAT_LENGTHS: Readonly<Record<string, Range>> = {
  date: { min: 10, max: 10 },
  uuid: { min: 36, max: 45 },
  ipv4: { min: 7, max: 15 },
  'date-time': { min: 19, max: Number.POSITIVE_INFINITY },
  email: { min: 3, max: Number.POSITIVE_INFINITY },
}

const shown = (bound: number): number | undefined => (Number.isFinite(bound) ? bound : undefined)

export function compareNumbers({ sent, taken, gaps }: Match): void {
  const steps = [...stated<number>(sent, 'multipleOf'), ...(sent.integer ? [1] : [])]
  const follows = (step: number): boolean => steps.some((own) => isMultiple(own, step))
  if (taken.integer && !follows(1)) {
    gaps.push({ kind: 'type', says: ['number', 'integer'], counter: { not: { type: 'integer' } } })
  }
  for (const multipleOf of stated<number>(taken, 'multipleOf').filter((step) => !follows(step))) {
    const says = [stated(sent, 'multipleOf')[0], multipleOf] as const
    gaps.push({ kind: 'limit', subject: 'multipleOf', says, counter: { not: { multipleOf } } })
  }
  const own = numberRange(sent)
  const { min, max, aboveMin, belowMax } = numberRange({ ...taken, integer: sent.integer })
  if (own.min < min || (own.min === min && aboveMin && !own.aboveMin)) {
    gaps.push(bound('minimum', [sent, taken], { [aboveMin ? 'maximum' : 'exclusiveMaximum']: min }))
  }
  if (own.max > max || (own.max === max && belowMax && !own.belowMax)) {
    gaps.push(bound('maximum', [sent, taken], { [belowMax ? 'minimum' : 'exclusiveMinimum']: max }))
  }
}

function bound(
  subject: 'minimum' | 'maximum',
  [sent, taken]: readonly [Case, Case],
  counter: Gap['counter'],
): Gap {
  const written = (one: Case): string | undefined => {
    const { min, max, aboveMin, belowMax } = numberRange({ ...one, integer: false })
    const [value, isExclusive] = subject === 'minimum' ? [min, aboveMin] : [max, belowMax]
    const note = isExclusive
      ? ' (exclusive)'
      : value === 2 ** 31 - 1 || value === -(2 ** 31)
        ? ' (int32)'
        : ''
    return Number.isFinite(value) ? `${value}${note}` : undefined
  }
  return { kind: 'limit', subject, says: [written(sent), written(taken)], counter }
}

/** Compares lengths or counts. `implied` is what the sender's other keywords come to. */
export function compareSizes(
  { sent, taken, gaps }: Match,
  implied: (end: keyof Range, limit: number) => boolean,
): void {
  const word = SIZE_WORDS[sent.type]
  const own = sizeRange(sent)
  const { min, max } = sizeRange(taken)
  if (own.min < min && !implied('min', min)) {
    gaps.push({
      kind: 'limit',
      subject: `min${word}`,
      says: [own.min || undefined, min],
      counter: { [`max${word}`]: min - 1 },
    })
  }
  if (own.max > max && !implied('max', max)) {
    gaps.push({
      kind: 'limit',
      subject: `max${word}`,
      says: [shown(own.max), max],
      counter: { [`min${word}`]: max + 1 },
    })
  }
}

/** For `compareSizes`, when the sizes that are sent are known to lie in a range. */
export const within =
  (range: Range) =>
  (end: keyof Range, limit: number): boolean =>
    end === 'min' ? range.min >= limit : range.max <= limit

export function compareStrings(match: Match): void {
  const { sent, taken, gaps, steps, mode } = match
  const patterns = stated<string>(sent, 'pattern')
  const formats = stated<string>(sent, 'format')
  compareSizes(match, (end, limit) => {
    const lengths = formats.filter((format) => Object.hasOwn(FORMAT_LENGTHS, format))
    if (lengths.some((format) => within(FORMAT_LENGTHS[format] as Range)(end, limit))) return true
    const pattern =
      end === 'min'
        ? lengthPattern({ min: limit, max: Number.POSITIVE_INFINITY })
        : lengthPattern({ min: 0, max: limit })
    return patterns.length > 0 && textOutside(pattern, patterns).isEmpty
  })

  for (const pattern of stated<string>(taken, 'pattern').filter((one) => !patterns.includes(one))) {
    const outside = textOutside(pattern, [...patterns, lengthPattern(sizeRange(sent))])
    if (outside.isEmpty) continue
    const counter = {
      not: { pattern },
      ...(outside.example !== undefined && formats.length === 0 && { const: outside.example }),
    }
    gaps.push({ kind: 'pattern', subject: pattern, says: [patterns[0], pattern], counter })
  }

  const implied = [
    ...HARMLESS,
    ...formats.flatMap((one) => [one, ...((Object.hasOwn(WIDER, one) && WIDER[one]) || [])]),
  ]
  for (const format of stated<string>(taken, 'format').filter((one) => !implied.includes(one))) {
    const counter = [...FORMATS, 'url'].includes(format) ? { not: { format } } : undefined
    gaps.push({ kind: 'format', says: [formats[0], format], counter })
  }

  const content = stated<boolean>(taken, 'contentSchema')
  if (content.length > 0)
    steps.push({
      label: '',
      sent: stated(sent, 'contentSchema'),
      taken: content,
      mode: { literal: mode.literal },
    })
}

function lengthPattern({ min, max }: Range): string {
  return `^[^]{${min},${shown(max) ?? ''}}$`
}
