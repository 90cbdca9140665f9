import { type JsonObject, setMember } from '../common/json.js'
import type { Subschema } from '../schema/json-schema/json-schema.js'
import {
  type Case,
  declaredNames,
  prefixLength,
  requiredNames,
  schemasAt,
  sizeRange,
  stated,
} from './cases.js'
import type { Random } from './random.js'

/** Makes the members of one object or list. */
export interface Members {
  readonly random: Random
  /** Whether to add what is optional, which may change as the value grows. */
  addsOptional(): boolean
  /** A valid value, or `undefined`. */
  make(schemas: readonly Subschema[], key: string | number): unknown
}

const MAX_ITEMS = 10_001

/** A list that is likely to belong to a case. */
export function makeList(one: Case, members: Members): unknown[] | undefined {
  const { min, max } = sizeRange(one)
  const needed = one.parts.flatMap(({ contains, minContains = 1 }) =>
    contains === undefined
      ? []
      : Array.from(
          { length: Math.min(Number(minContains), MAX_ITEMS + 1) },
          () => contains as Subschema,
        ),
  )
  const least = Math.max(min, needed.length)
  if (least > MAX_ITEMS) return undefined
  const preferred = members.addsOptional() ? prefixLength(one) || members.random.between(1, 3) : 0
  const isUnique = stated(one, 'uniqueItems').includes(true)
  const items: unknown[] = []
  while (
    items.length < Math.min(max, Math.max(least, preferred)) ||
    (needed.length > 0 && items.length < max)
  ) {
    const at = items.length
    if (!isUnique && needed.length === 0 && at > Math.max(3, prefixLength(one))) {
      items.push(items[at - 1])
      continue
    }
    const schemas =
      isUnique && at > 0
        ? [...schemasAt(one, at), { not: { enum: [...items] } }]
        : schemasAt(one, at)
    const contained =
      needed.length > 0 ? members.make([...schemas, needed[0] as Subschema], at) : undefined
    if (contained !== undefined) needed.shift()
    else if (needed.length > 0 && at >= prefixLength(one)) return undefined
    const item = contained === undefined ? members.make(schemas, at) : contained
    if (item === undefined) return at >= least ? items : undefined
    items.push(item)
  }
  return items
}

/** An object that is likely to belong to a case. */
export function makeObject(one: Case, members: Members): JsonObject | undefined {
  const { min, max } = sizeRange(one)
  const required = requiredNames(one)
  const declared = declaredNames(one)
  const object: JsonObject = {}
  let size = required.size
  const add = (name: string): boolean => {
    const value = members.make(schemasAt(one, name), name)
    if (value !== undefined) setMember(object, name, value)
    return value !== undefined
  }
  for (const name of declared) {
    if (required.has(name)) {
      if (!add(name)) return undefined
    } else if (size < max && (size < min || members.addsOptional()) && add(name)) size++
  }

  const patterns = stated<object>(one, 'patternProperties').flatMap(Object.keys)
  const isMap =
    patterns.length > 0 ||
    stated(one, 'additionalProperties').some((rest) => typeof rest === 'object')
  const wanted = Math.min(
    max,
    Math.max(min, isMap && declared.size === 0 && members.addsOptional() ? 2 : 0),
  )
  for (let misses = 0; size < wanted && misses < 8; ) {
    const rules: Subschema[] = [
      { type: 'string', not: { enum: [...declared, ...Object.keys(object)] } },
    ]
    if (patterns.length > 0) rules.push({ pattern: members.random.pick(patterns) })
    const name = members.make(
      [...rules, ...stated<Subschema>(one, 'propertyNames')],
      size > 8 ? 'id' : 'key',
    )
    if (typeof name === 'string' && add(name)) size++
    else misses++
  }
  return object
}
