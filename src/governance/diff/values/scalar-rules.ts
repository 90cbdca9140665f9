import {
  type Case,
  numberRange,
  prefixLength,
  type Range,
  SIZE_WORDS,
  schemasAt,
  sizeRange,
  stated,
  states,
} from '../../../sampling/cases.js'
import { isMultiple } from '../../../sampling/scalars.js'
import { FORMATS } from '../../../schema/json-schema/keywords.js'
import type { Gap, Match, SchemaQueries } from './gap.js'
import { textOutside } from './pattern-difference.js'

/** For each format, the wider formats that its values also satisfy. */
const WIDER: Readonly<Record<string, readonly string[]>> = {
  uri: ['uri-reference', 'url', 'iri', 'iri-reference'],
  url: ['uri'],
  email: ['idn-email'],
  hostname: ['idn-hostname'],
}

/** Formats that are only storage or display hints, and reject nothing. */
const HARMLESS = ['password', 'string', 'text', 'html', 'markdown']

/** Every value of a format matches its pattern here, though not the other way round. */
const FORMAT_PATTERNS: Readonly<Record<string, string>> = {
  date: '^\\d{4}-\\d\\d-\\d\\d$',
  'date-time': '^\\d{4}-\\d\\d-\\d\\d[Tt\\s]\\d\\d:\\d\\d:\\d\\d[\\d.:Zz+-]*$',
  uuid: '^[\\da-fA-F]{8}(-[\\da-fA-F]{4}){3}-[\\da-fA-F]{12}$',
  ipv4: '^\\d{1,3}(\\.\\d{1,3}){3}$',
  email: '.@.',
  uri: '.:',
}

/** Patterns that all the strings of a case match. */
function patternsOf(one: Case): string[] {
  const outlines = stated<string>(one, 'format').flatMap(
    (format) => (Object.hasOwn(FORMAT_PATTERNS, format) && FORMAT_PATTERNS[format]) || [],
  )
  return [...stated<string>(one, 'pattern'), ...outlines]
}

/** Whether it is proven that no string meets a case, as when its pattern contradicts its format. */
export function isContradictory(one: Case): boolean {
  const patterns = one.type === 'string' ? patternsOf(one) : []
  return patterns.length > 0 && textOutside('[]', [...patterns, ownLengths(one)]).isEmpty
}

/** Whether it is proven that the patterns of a case let through nothing but these values. */
export function matchesOnly(one: Case, values: readonly unknown[]): boolean {
  const patterns = one.type === 'string' ? stated<string>(one, 'pattern') : []
  const words = values.map((value) => String(value).replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'))
  return patterns.length > 0 && textOutside(`^(?:${words.join('|')})$`, patterns).isEmpty
}

/** An automaton needs a state for each character that it counts. */
const MAX_COUNTED = 300

const shown = (bound: number): number | undefined => (Number.isFinite(bound) ? bound : undefined)

const hasFormat = (one: Case, format: string): boolean => stated(one, 'format').includes(format)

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
  if (hasFormat(taken, 'float') && hasFormat(sent, 'double'))
    gaps.push({ kind: 'format', says: ['double', 'float'] })
  const own = numberRange(sent)
  const { min, max, aboveMin, belowMax } = numberRange({ ...taken, integer: sent.integer })
  if (own.min < min || (own.min === min && aboveMin && !own.aboveMin)) {
    gaps.push(bound('minimum', [sent, taken], { [aboveMin ? 'maximum' : 'exclusiveMaximum']: min }))
  }
  if (own.max > max || (own.max === max && belowMax && !own.belowMax)) {
    gaps.push(bound('maximum', [sent, taken], { [belowMax ? 'minimum' : 'exclusiveMinimum']: max }))
  }
}

/** Numeric bounds on a non-numeric parameter can only be meant for its text parsed as a number. */
export function compareNumbersAsText(match: Match): void {
  const types = [match.sent, match.taken].flatMap((one) => stated<string>(one, 'type').flat())
  if (types.length === 0 || types.includes('number') || types.includes('integer')) return
  const gaps: Gap[] = []
  compareNumbers({ ...match, gaps })
  match.gaps.push(...gaps.map((gap) => ({ ...gap, counter: undefined, certain: true })))
}

function bound(
  subject: 'minimum' | 'maximum',
  [sent, taken]: readonly [Case, Case],
  counter: Gap['counter'],
): Gap {
  const written = (one: Case): string | undefined => {
    const { min, max, aboveMin, belowMax } = numberRange({ ...one, integer: false })
    const [value, isExclusive] = subject === 'minimum' ? [min, aboveMin] : [max, belowMax]
    if (!Number.isFinite(value)) return undefined
    if (isExclusive) return `${value} (exclusive)`
    return value === 2 ** 31 - 1 || value === -(2 ** 31) ? `${value} (int32)` : `${value}`
  }
  const isReal = !states(sent, 'multipleOf')
  return { kind: 'limit', subject, says: [written(sent), written(taken)], counter, isReal }
}

/** Compares lengths or counts. `implied` says whether the sender's other keywords imply a limit. */
export function compareSizes(
  { sent, taken, gaps, queries }: Match,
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
      isReal: growsFreely(sent, queries),
    })
  }
}

/** Whether nothing but its size keywords keeps a string or a list from growing. */
function growsFreely(one: Case, { space }: SchemaQueries): boolean {
  if (one.type === 'string') {
    const isOpenEnded = (format: string): boolean =>
      /^(email|ur[il](-reference)?|byte|binary|password)$/.test(format)
    return !states(one, 'pattern') && stated<string>(one, 'format').every(isOpenEnded)
  }
  if (one.type !== 'array' || states(one, 'contains')) return false
  const items = space.casesOf(schemasAt(one, prefixLength(one)))
  const isEndless = (item: Case): boolean => {
    const { min, max } = numberRange(item)
    return !item.values && (!item.integer || max - min >= 2 ** 31 - 2)
  }
  return items.some((item) => !stated(one, 'uniqueItems').includes(true) || isEndless(item))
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
  const known = patternsOf(sent)
  const kinds = [sent, taken].map((one) => (hasFormat(one, 'binary') ? 'file' : 'string'))
  // In a form, a part either is a file or is not.
  if (mode.text && kinds[0] !== kinds[1] && [sent, taken].every((one) => states(one, 'type'))) {
    gaps.push({ kind: 'type', says: [kinds[0], kinds[1]], certain: true })
    return
  }
  compareSizes(match, (end, limit) => {
    const pattern = lengthPattern({ min: 0, max: Number.POSITIVE_INFINITY, [end]: limit })
    return known.length > 0 && limit <= MAX_COUNTED && textOutside(pattern, known).isEmpty
  })

  for (const pattern of stated<string>(taken, 'pattern').filter((one) => !patterns.includes(one))) {
    const outside = textOutside(pattern, [...known, ownLengths(sent)])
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

function ownLengths(one: Case): string {
  const { min, max } = sizeRange(one)
  return lengthPattern({
    min: Math.min(min, MAX_COUNTED),
    max: max > MAX_COUNTED ? Number.POSITIVE_INFINITY : max,
  })
}
