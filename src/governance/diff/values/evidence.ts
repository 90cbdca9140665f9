import { type Case, having, notAll, schemasOf } from '../../../openapi/sample/cases.js'
import type { Subschema } from '../../../schema/json-schema.js'
import { type Comparer, type Located, stepsOf } from './comparer.js'
import { type Gap, isNote } from './gap.js'
import { takes } from './readings.js'

/** Whether a gap is known to break something, and a whole value that shows it. */
export interface Evidence {
  readonly breaks: boolean
  /** The sender's schema accepts it, and the receiver's refuses it. */
  readonly value?: unknown
}

/** One change to a shared schema is met in many operations. Past this, it is shown in one of them. */
const MAX_SEARCHES = 1000

/** Turns gaps into values: first one at the place of the gap, then each value around it. */
export class Witnesses {
  readonly #comparer: Comparer
  readonly #local = new Map<Gap, unknown>()
  readonly #last = new Map<Gap, boolean>()
  #searches = 0

  constructor(comparer: Comparer) {
    this.#comparer = comparer
  }

  evidenceOf(located: Located): Evidence {
    const { gap, verdict, trail } = located
    const certain = gap.certain === true
    if (!this.#local.has(gap)) this.#local.set(gap, this.#atPlace(located))
    let value = this.#local.get(gap)
    if (value === undefined) return { breaks: certain }
    const last = this.#last.get(gap)
    if (last !== undefined && this.#searches++ > MAX_SEARCHES) return { breaks: last }

    const steps = stepsOf(trail)
    for (const { verdict: outer, step, trail: above } of steps.toReversed()) {
      if (value === undefined) break
      if (step.key !== undefined)
        value = this.#within(outer.sentCase, having(step.key, { const: value }), above.pair.taken)
      else if (
        outer.sentCase.type === 'string' &&
        outer.takenCase?.type === 'string' &&
        !step.mode.partial
      )
        value = JSON.stringify(value)
    }
    const { space } = this.#comparer
    const whole = (steps[0]?.trail ?? trail).pair
    const isShown =
      value !== undefined && space.accepts(whole.sent, value) && !takes(space, whole, value)
    const isExact =
      gap.kind !== 'overlap' &&
      verdict.exact &&
      steps.every(
        (one) => one.verdict.exact && (one.step.key !== undefined || one.step.label === ''),
      )
    const breaks = isShown || certain || isExact
    this.#last.set(gap, breaks)
    return { breaks, value: isShown ? value : undefined }
  }

  #atPlace({ gap, verdict, trail: { pair } }: Located): unknown {
    if (gap.counter === undefined || isNote(gap)) return undefined
    const value = this.#within(verdict.sentCase, gap.counter, pair.taken)
    const isTaken = value !== undefined && takes(this.#comparer.space, pair, value)
    // Where a sibling takes it, the alternatives are told apart by name, and that one is changed.
    return isTaken && !(verdict.exact && verdict.takenCase?.name) ? undefined : value
  }

  /** A value of a case that meets `counter`: if possible one that is both valid and refused. */
  #within(one: Case, counter: Subschema, taken: readonly Subschema[]): unknown {
    const { sampler, space } = this.#comparer
    const own = [...schemasOf(one), counter]
    const plain = sampler.find(own)
    const exclusive = one.rivals.map((not) => ({ not }))
    if (plain === undefined || (space.accepts(exclusive, plain) && !space.accepts(taken, plain)))
      return plain
    const better = sampler.find([...own, ...exclusive, notAll(taken)])
    return better === undefined ? plain : better
  }
}
