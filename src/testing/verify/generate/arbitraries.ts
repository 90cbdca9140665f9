import fc from 'fast-check'
import { type Case, numberRange, sizeRange } from '../../../sampling/cases.js'
import { isFreeText } from './boundaries.js'
import type { InputSlot } from './input-slots.js'

/** A slot, and the value to put there. */
type Edit = readonly [slot: InputSlot, value: unknown]

/** Lists of a few edits, each of a value that its slot allows. Deterministic for a seed. */
export function randomEdits(slots: readonly InputSlot[], seed: number, count: number): Edit[][] {
  const usable = slots.filter((slot) => slot.cases.length > 0)
  if (usable.length === 0) return []
  const edit = fc
    .constantFrom(...usable)
    .chain((slot) => valuesOf(slot).map((value): Edit => [slot, value]))
  const lists = fc.sample(fc.array(edit, { minLength: 1, maxLength: 5 }), { seed, numRuns: count })
  return lists.map((list) =>
    list.filter(([slot, value]) => value !== undefined && slot.accepts(value)),
  )
}

const valuesOf = (slot: InputSlot): fc.Arbitrary<unknown> =>
  fc.constantFrom(...slot.cases).chain((one) => valuesOfCase(slot, one))

function valuesOfCase(slot: InputSlot, one: Case): fc.Arbitrary<unknown> {
  if (one.values) return fc.constantFrom(...one.values)
  const sampled = fc.nat().map((seed) => slot.sample(one, {}, seed))
  if (one.type === 'number') return fc.oneof(numbers(one), sampled)
  const { min: minLength, max } = sizeRange(one)
  if (one.type !== 'string' || !isFreeText(one) || minLength > 1000) return sampled

  const lengths = { minLength, maxLength: Math.min(max, minLength + 40) }
  // Proxies disagree on what an encoded slash in a path means.
  if (slot.part.name === 'params')
    return fc.string(lengths).map((text) => text.replace(/[/\\]/g, '-'))
  return fc.oneof(fc.string(lengths), fc.string({ ...lengths, unit: 'grapheme-composite' }))
}

function numbers(one: Case): fc.Arbitrary<number> {
  const range = numberRange(one)
  const scale = one.integer ? 1 : 100
  const clamp = (bound: number): number => Math.round(Math.max(-1e9, Math.min(1e9, bound)) * scale)
  return fc.integer({ min: clamp(range.min), max: clamp(range.max) }).map((whole) => whole / scale)
}
