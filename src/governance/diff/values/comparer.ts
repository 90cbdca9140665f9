import { Random } from '../../../sampling/random.js'
import { Sampler } from '../../../sampling/sampler.js'
import type { SchemaSpace } from '../../../sampling/schema-space.js'
import type { JsonSchema, Subschema } from '../../../schema/json-schema/json-schema.js'
import { comparePair } from './compare-pair.js'
import { type Gap, isNote, type Judge, type Pair, type Step, type Verdict } from './gap.js'

/** How the search came to a pair. The first has no `from`. */
interface Trail {
  readonly pair: Pair
  readonly from?: { readonly trail: Trail; readonly verdict: Verdict; readonly step: Step }
}

/** A gap, with the way to it. */
export interface Located {
  readonly gap: Gap
  readonly verdict: Verdict
  readonly trail: Trail
}

/** No verdicts yet means that they are being reached. */
interface Question {
  verdicts?: readonly Verdict[]
  /** No gap lies here or beyond, so no search need pass through again. */
  isClear?: boolean
}

const MAX_NESTING = 40

/**
 * Finds where a receiver may refuse what a sender sends. Each pair of schemas is compared once, and
 * leads to other pairs; the pairs form a graph, so recursive schemas need no special care.
 */
export class Comparer implements Judge {
  readonly space: SchemaSpace
  readonly sampler: Sampler
  readonly #byKey = new Map<string, Question>()
  readonly #byPair = new WeakMap<Pair, Question>()
  readonly #texts = new WeakMap<JsonSchema, string>()
  #nesting = 0

  constructor(space: SchemaSpace) {
    this.space = space
    this.sampler = new Sampler(space, { minimal: true, random: new Random('diff'), budget: 40_000 })
  }

  /** Every gap, each once and by the shortest way. */
  gapsOf(pair: Pair): Located[] {
    return [...this.#search(pair)].filter((found) => found !== undefined)
  }

  includes(outer: readonly Subschema[], inner: readonly Subschema[]): boolean {
    const pair = { sent: inner, taken: outer, mode: { literal: true, partial: true } }
    for (const found of this.#search(pair)) if (!found || !isNote(found.gap)) return false
    return true
  }

  seemsToHold(step: Step): boolean {
    for (const found of this.#search(step)) if (found && !isNote(found.gap)) return false
    return true
  }

  same(one: readonly Subschema[], other: readonly Subschema[]): boolean {
    return (
      one.length === other.length &&
      one.every((schema, at) => this.#text(schema) === this.#text(other[at] ?? true))
    )
  }

  /** Yields `undefined` for a pair whose comparison is under way, further up the stack. */
  *#search(start: Pair): Generator<Located | undefined> {
    const seen = new Set<Question>()
    const queue: Trail[] = [{ pair: start }]
    for (const trail of queue) {
      const question = this.#ask(trail.pair)
      if (question.isClear || seen.has(question)) continue
      seen.add(question)
      if (!question.verdicts) yield undefined
      for (const verdict of question.verdicts ?? []) {
        for (const gap of verdict.gaps) yield { gap, verdict, trail }
        for (const step of verdict.steps) queue.push({ pair: step, from: { trail, verdict, step } })
      }
    }
    const isClear = [...seen].every(({ verdicts }) =>
      verdicts?.every(({ gaps }) => gaps.length === 0),
    )
    if (isClear) for (const question of seen) question.isClear = true
  }

  #ask(pair: Pair): Question {
    const known = this.#byPair.get(pair)
    if (known) return known
    const { sent, taken, mode } = pair
    const flags = [!mode.text, !mode.literal, !mode.guardsMembers, !mode.partial]
    const key = `${this.space.keyOf(sent)} ${this.space.keyOf(taken)} ${flags}`
    let question = this.#byKey.get(key)
    if (!question) {
      if (this.#nesting > MAX_NESTING) return {}
      question = {}
      this.#byKey.set(key, question)
      this.#nesting++
      question.verdicts = this.#compare(pair)
      this.#nesting--
    }
    this.#byPair.set(pair, question)
    return question
  }

  #compare(pair: Pair): Verdict[] {
    const isSettled = ({ sent, taken }: Pair): boolean =>
      taken.length === 0 || this.same(sent, taken)
    if (isSettled(pair)) return []
    return comparePair(pair, this).map((verdict) => ({
      ...verdict,
      steps: verdict.steps.filter((step) => !isSettled(step)),
    }))
  }

  #text(schema: Subschema): string {
    if (typeof schema === 'boolean') return String(schema)
    const text = this.#texts.get(schema) ?? JSON.stringify(schema)
    this.#texts.set(schema, text)
    return text
  }
}

/** The steps from the whole value down to a place, outermost first. */
export function stepsOf(trail: Trail): NonNullable<Trail['from']>[] {
  const steps: NonNullable<Trail['from']>[] = []
  for (let { from } = trail; from; from = from.trail.from) steps.unshift(from)
  return steps
}
