import { member, type ValueType } from '../common/json.js'
import {
  type JsonSchema,
  matchesPattern,
  propertyNamesOf,
  type Subschema,
} from '../schema/json-schema/json-schema.js'
import { TYPE_KEYWORDS } from '../schema/json-schema/keywords.js'
import type { Branch } from './branches.js'

/** The values of one type that satisfy a branch. */
export interface Case extends Branch {
  readonly type: ValueType
  readonly integer: boolean
  /** Every one of the values, if they are few. */
  readonly values?: readonly unknown[] | undefined
}

export interface Range {
  readonly min: number
  readonly max: number
}

/** Like `Range`, but either bound may be exclusive. */
interface NumberRange extends Range {
  readonly aboveMin: boolean
  readonly belowMax: boolean
}

/** The value of a keyword in each part that has it. */
export function stated<T>({ parts }: Pick<Branch, 'parts'>, keyword: string): T[] {
  return parts.flatMap((part) => (part[keyword] === undefined ? [] : [part[keyword] as T]))
}

/** Whether any part has one of these keywords. */
export function states({ parts }: Pick<Branch, 'parts'>, ...keywords: string[]): boolean {
  return parts.some((part) => keywords.some((keyword) => part[keyword] !== undefined))
}

/** Whether a case has rules besides its parts: a `not`, a `oneOf`, a condition or the like. */
export function hasLogicRules({ nots, rivals, conditions, opaque }: Case): boolean {
  return nots.length + rivals.length + conditions.length + opaque.length > 0
}

/** Whether a case holds every value of its type. */
export function isUnconstrained(one: Case): boolean {
  return !hasLogicRules(one) && !states(one, 'enum', 'const', ...TYPE_KEYWORDS[one.type])
}

/** A case as schemas again, without the other alternatives of its `oneOf`. */
export function schemasOf({ type, integer, parts, nots, conditions, opaque }: Case): Subschema[] {
  const own = { type: integer ? 'integer' : type }
  return [own, ...parts, ...nots.map((not) => ({ not })), ...conditions, ...opaque]
}

/** The schemas that rule out the other alternatives of a case's `oneOf`. */
export const notRivals = ({ rivals }: Case): JsonSchema[] => rivals.map((not) => ({ not }))

/** The schema of the values that fail one of these. */
export const notAll = (schemas: readonly Subschema[]): JsonSchema => ({ not: { allOf: schemas } })

/** The suffix of a type's size keywords, as in `minLength`. */
export const SIZE_WORDS: Partial<Record<ValueType, string>> = {
  string: 'Length',
  array: 'Items',
  object: 'Properties',
}

/** The characters, items or properties that a value may have, by its keywords alone. */
export function sizeRange(one: Case): Range {
  const word = SIZE_WORDS[one.type]
  return {
    min: Math.max(0, ...stated<number>(one, `min${word}`)),
    max: Math.min(...stated<number>(one, `max${word}`)),
  }
}

export function numberRange(one: Case): NumberRange {
  const above = Math.max(...stated<number>(one, 'exclusiveMinimum'))
  const below = Math.min(...stated<number>(one, 'exclusiveMaximum'))
  const min = Math.max(above, ...stated<number>(one, 'minimum'))
  const max = Math.min(below, ...stated<number>(one, 'maximum'))
  const aboveMin = min === above && Number.isFinite(min)
  const belowMax = max === below && Number.isFinite(max)
  if (!one.integer) return { min, max, aboveMin, belowMax }
  return {
    min: aboveMin ? Math.floor(min) + 1 : Math.ceil(min),
    max: belowMax ? Math.ceil(max) - 1 : Math.floor(max),
    aboveMin: false,
    belowMax: false,
  }
}

export const requiredNames = (one: Case): Set<string> =>
  new Set(stated<string[]>(one, 'required').flat())

/** The properties that a case describes or requires. */
export function declaredNames(one: Case): Set<string> {
  return new Set([...propertyNamesOf(one.parts), ...requiredNames(one)])
}

/** How many items have a schema of their own. */
export function prefixLength(one: Case): number {
  return Math.max(0, ...stated<unknown[]>(one, 'prefixItems').map((list) => list.length))
}

/** The schemas that a property or an item must satisfy. */
export function schemasAt({ parts }: Case, key: string | number): Subschema[] {
  return parts.flatMap<Subschema>((part) => {
    if (typeof key === 'number') return part.prefixItems?.[key] ?? part.items ?? []
    const named = member(part.properties, key) as Subschema | undefined
    const found = Object.entries(part.patternProperties ?? {})
      .filter(([pattern]) => matchesPattern(pattern, key))
      .map(([, schema]) => schema)
    if (named !== undefined) return [named, ...found]
    return found.length > 0 ? found : (part.additionalProperties ?? [])
  })
}

/** The schema of the objects or lists that have such a value under a key. */
export function having(key: string | number, schema: Subschema): JsonSchema {
  if (typeof key === 'string') return { required: [key], properties: { [key]: schema } }
  return { minItems: key + 1, prefixItems: [...Array(key).fill(true), schema] }
}

/** The schema of the objects that do not have a property. */
export const lacking = (name: string): JsonSchema => ({ properties: { [name]: false } })
