import { isObject, typeOf } from '../common/json.js'
import type { Subschema } from '../schema/json-schema/json-schema.js'
import { TYPE_KEYWORDS } from '../schema/json-schema/keywords.js'
import { type Case, declaredNames, hasLogicRules, schemasOf, stated, states } from './cases.js'
import { type Members, makeList, makeObject } from './collections.js'
import type { Random } from './random.js'
import { makeNumber, makeString } from './scalars.js'
import type { SchemaSpace } from './schema-space.js'
import { violationsOf } from './violations.js'

interface SamplerOptions {
  /** Makes the smallest valid value, and never adds an undeclared property to an object. */
  readonly minimal: boolean
  readonly random: Random
  /** In the units of `SchemaSpace.effort`. */
  readonly budget?: number
}

interface Place {
  readonly name: string
  /** The schemas of the enclosing values, to detect recursion. */
  readonly trail: readonly string[]
}

const TRIES = 24
/** The effort that one search may take, however the schemas nest. */
const BUDGET = 300_000
/** Optional members are left out below this depth, or once this many values have been made. */
const OPTIONAL_LIMITS = { depth: 4, values: 400 }

/** The keywords that an object or a list can break even if each of its members is valid. */
const AGGREGATES = ['propertyNames', 'minProperties', 'maxProperties', 'contains', 'uniqueItems']

/** Searches for valid values: builds one from the keywords, validates it, and retries if needed. */
export class Sampler {
  readonly #space: SchemaSpace
  readonly #random: Random
  readonly #minimal: boolean
  readonly #budget: number
  #made = 0
  #giveUpAt = 0

  constructor(space: SchemaSpace, { random, minimal, budget = BUDGET }: SamplerOptions) {
    this.#budget = budget
    this.#space = space
    this.#random = random
    this.#minimal = minimal
  }

  /** A value that satisfies all of the schemas, or `undefined` if none was found. */
  find(schemas: readonly Subschema[], name = ''): unknown {
    this.#made = 0
    this.#giveUpAt = this.#space.effort + this.#budget
    return this.#find(schemas, { name, trail: [] })
  }

  #find(schemas: readonly Subschema[], { name, trail }: Place): unknown {
    const key = this.#space.keyOf(schemas)
    if (trail.length > 40 || trail.filter((outer) => outer === key).length > 2) return undefined
    const place = { name, trail: [...trail, key] }
    const queue = this.#inOrder(this.#space.casesOf(schemas), place)
    const firstRound = queue.length
    for (
      let tried = 0;
      tried < firstRound + TRIES && this.#space.effort++ < this.#giveUpAt;
      tried++
    ) {
      this.#made++
      const one = queue.shift()
      if (!one) break
      const retries = Math.max(0, tried + 1 - firstRound)
      const example = retries > 0 ? undefined : this.#exampleOf(one, schemas)
      if (example !== undefined) return example
      const narrowed = this.#narrow(one, retries)
      const value = narrowed && this.#make(narrowed, place, retries > 0)
      if (value !== undefined && (isValidAsBuilt(one) || this.#space.accepts(schemas, value)))
        return value
      // A case that produced no value is retried only if a random choice may have been the cause.
      if (value !== undefined || hasLogicRules(one)) queue.push(one)
    }
    return undefined
  }

  #addsOptional({ trail }: Place): boolean {
    const isRecursive = new Set(trail).size < trail.length
    return (
      !this.#minimal &&
      !isRecursive &&
      trail.length <= OPTIONAL_LIMITS.depth &&
      this.#made < OPTIONAL_LIMITS.values
    )
  }

  #inOrder(cases: readonly Case[], place: Place): Case[] {
    const addsOptional = this.#addsOptional(place)
    const rank = (one: Case): number => {
      if (one.type === 'null') return addsOptional || this.#minimal ? 4 : 1
      const isDeclared =
        one.values?.length === 1 || states(one, 'type', 'enum', ...TYPE_KEYWORDS[one.type])
      if (!isDeclared) return one.type === 'string' ? 2 : 3
      return !addsOptional && one.type === 'object' ? 1 : 0
    }
    const mixed = this.#minimal ? [...cases] : this.#random.shuffled(cases)
    return mixed.sort((a, b) => rank(a) - rank(b))
  }

  #exampleOf(one: Case, schemas: readonly Subschema[]): unknown {
    if (this.#minimal) return undefined
    const listed = stated(one, 'examples').flatMap((list) => (Array.isArray(list) ? list : []))
    const examples = this.#random.shuffled([...listed, ...stated(one, 'example')])
    const usual = stated(one, 'default').filter(
      (value) => typeof value !== 'object' && value !== '',
    )
    const found = [...examples, ...usual].find(
      (value) => typeOf(value) === one.type && this.#space.accepts(schemas, value),
    )
    return isObject(found) || Array.isArray(found) ? structuredClone(found) : found
  }

  /** Picks `then` or `else` for each condition and, on a retry, ways to fail each excluded schema. */
  #narrow(one: Case, retries: number): Case | undefined {
    const random = this.#random
    const isNeeded = retries > 0 ? hasLogicRules(one) : one.conditions.length > 0
    if (one.values || !isNeeded) return one
    const settled = one.conditions.flatMap((condition): Subschema[] =>
      condition.if === true || random.fraction() < 0.5
        ? [condition.if, condition.then ?? true]
        : [{ not: condition.if }, condition.else ?? true],
    )
    const own = [...schemasOf({ ...one, conditions: [], opaque: [] }), ...settled]
    const chosen = random.pick<Case | undefined>(this.#space.casesOf(own))
    if (!chosen || retries === 0) return chosen

    const declared = declaredNames(chosen)
    const mayAddUndeclared = !this.#minimal && retries > TRIES / 2
    const choices = [...chosen.nots, ...one.rivals]
      .flatMap((schema) => this.#space.casesOf([schema]))
      .filter((other) => other.type === one.type)
      .map((other) => violationsOf(other, (name) => mayAddUndeclared || declared.has(name)))
    // Most excluded schemas fail anyway, and forcing one to fail may rule out every value.
    const chance = Math.min(0.9, 2.5 / choices.length)
    const misses = choices.flatMap((ways) =>
      ways.length > 0 && random.fraction() < chance ? [random.pick(ways)] : [],
    )
    return random.pick<Case | undefined>(this.#space.casesOf([...schemasOf(chosen), ...misses]))
  }

  #make(one: Case, place: Place, isRetry: boolean): unknown {
    const random = this.#random
    if (one.values)
      return this.#minimal && !isRetry ? one.values[0] : structuredClone(random.pick(one.values))
    const content = one.type === 'string' ? stated<Subschema>(one, 'contentSchema') : []
    if (content.length > 0) return JSON.stringify(this.#find(content, place))
    if (one.type === 'string') return makeString(one, { random, name: place.name, isRetry })
    if (one.type === 'number') return makeNumber(one, { random, name: place.name, isRetry })
    const members: Members = {
      random,
      addsOptional: () =>
        isRetry ? random.fraction() < 0.3 && place.trail.length < 4 : this.#addsOptional(place),
      make: (schemas, key) =>
        this.#find(schemas, { ...place, name: typeof key === 'string' ? key : place.name }),
    }
    return one.type === 'array' ? makeList(one, members) : makeObject(one, members)
  }
}

function isValidAsBuilt(one: Case): boolean {
  const isCollection = one.type === 'object' || one.type === 'array'
  return isCollection && !hasLogicRules(one) && !states(one, ...AGGREGATES)
}
