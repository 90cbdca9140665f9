import { type Case, numberRange, sizeRange, stated, states } from '../../../sampling/cases.js'
import type { InputSlot } from './input-slots.js'

const MAX_LISTED = 16
const MAX_ITEMS = 200

/** Servers and proxies limit the request line and the headers, whatever a contract says. */
export const longestText = ({ part }: InputSlot): number => (part.name === 'body' ? 70_000 : 1100)

/** Text that breaks careless decoding, quoting or escaping. */
const AWKWARD = ['Zoë 東京 😀', `it's "a" <b> & 100% \\`, 'a b+c=d?e#f;g,h']

/** Valid values that a hand-written check tends to forget. */
const RARE: Readonly<Record<string, readonly string[]>> = {
  'date-time': ['2024-02-29T23:59:59.999Z', '2025-06-30T08:00:00+05:30', '1969-12-31T00:00:00Z'],
  date: ['2024-02-29', '1969-12-31'],
  email: ['first.last+tag@mail.example.com'],
  uri: ['https://example.com:8443/a%20b?c=d#e'],
}

/** The valid values of a slot that lie at the edges of what is allowed. */
export function* boundaries(slot: InputSlot): Generator<unknown> {
  if (slot.isFree) return
  const seen = new Set<string>()
  for (const one of slot.cases.slice(0, MAX_LISTED)) {
    for (const value of edgesOf(slot, one)) {
      const text = JSON.stringify(value)
      if (value === undefined || seen.has(text) || !slot.accepts(value)) continue
      seen.add(text)
      yield value
    }
  }
}

function edgesOf(slot: InputSlot, one: Case): Iterable<unknown> {
  if (one.values) return one.values.slice(0, MAX_LISTED)
  if (one.type === 'number') return numberEdges(slot, one)
  return one.type === 'string' ? textEdges(slot, one) : containerEdges(slot, one)
}

function* numberEdges(slot: InputSlot, one: Case): Generator<unknown> {
  const { min, max, aboveMin, belowMax } = numberRange(one)
  const ends = [aboveMin ? min + 0.01 : min, belowMax ? max - 0.01 : max]
  yield* ends.filter((end) => Math.abs(end) < Number.MAX_SAFE_INTEGER)
  yield* [0, -1, 1, Math.max(min, 0) + 0.5, 2 ** 31 - 1, 2 ** 31, Number.MAX_SAFE_INTEGER]
  yield slot.sample(one)
}

/** Whether any text will do, as far as length allows. A format that Tenon does not know still counts. */
export const isFreeText = (one: Case): boolean =>
  !states(one, 'format', 'pattern', 'contentEncoding', 'contentMediaType')

function* textEdges(slot: InputSlot, one: Case): Generator<unknown> {
  const { min, max } = sizeRange(one)
  const formats = stated<string>(one, 'format')
  const lengths = [max <= longestText(slot) ? max : Math.max(min, 300), min]
  if (isFreeText(one)) {
    yield* lengths.map((length) => 'x'.repeat(Math.min(length, longestText(slot))))
    yield* AWKWARD.map((text) => [...text.padEnd(min, 'x')].slice(0, max).join(''))
    if (slot.part.name === 'body')
      yield* ['line\nbreak\ttab', ' '.repeat(min || 1), 'x'.repeat(5000)]
  }
  yield slot.sample(one, {}, 1)
  yield* formats.flatMap((format) => (Object.hasOwn(RARE, format) && RARE[format]) || [])
  if (formats.length > 0 || !states(one, 'pattern')) return
  for (const length of lengths) yield slot.sample(one, { minLength: length, maxLength: length })
}

function* containerEdges(slot: InputSlot, one: Case): Generator<unknown> {
  const { min, max } = sizeRange(one)
  yield slot.sample(one)
  if (one.type === 'array') {
    yield slot.sample(one, { minItems: Math.max(min, 1) })
    yield slot.sample(one, { minItems: max <= MAX_ITEMS ? max : min + 12 })
  }
  yield slot.sample(one, {}, 1)
}
