import {
  type Case,
  declaredNames,
  numberRange,
  requiredNames,
  schemasAt,
  schemasOf,
  sizeRange,
} from '../../../sampling/cases.js'
import type { SchemaSpace } from '../../../sampling/schema-space.js'

/** Whether it is proven that no value belongs to both cases. */
export function areDisjoint(first: Case, second: Case, space: SchemaSpace): boolean {
  function disjoint(one: Case, other: Case, levels: number): boolean {
    if (one.type !== other.type) return true
    if (one.values) return !one.values.some((value) => space.accepts(schemasOf(other), value))
    if (other.values) return disjoint(other, one, levels)
    const both = { ...one, parts: [...one.parts, ...other.parts] }
    const { min, max } = one.type === 'number' ? numberRange(both) : sizeRange(both)
    if (min > max) return true
    const present =
      one.type === 'object' ? [...requiredNames(both)] : one.type === 'array' && min > 0 ? [0] : []
    return (
      levels > 0 &&
      present.some((key) => {
        const others = space.casesOf(schemasAt(other, key))
        return space
          .casesOf(schemasAt(one, key))
          .every((a) => others.every((b) => disjoint(a, b, levels - 1)))
      })
    )
  }
  return disjoint(first, second, 2)
}

const knownTags = new WeakMap<Case, Map<string, readonly unknown[]>>()

/** The properties of an object that have a few known values, such as `kind`, with those values. */
export function tagsOf(one: Case, space: SchemaSpace): Map<string, readonly unknown[]> {
  const known = knownTags.get(one)
  if (known) return known
  const tags = new Map<string, readonly unknown[]>()
  knownTags.set(one, tags)
  for (const name of one.type === 'object' ? declaredNames(one) : []) {
    const cases = space.casesOf(schemasAt(one, name))
    if (cases.length === 0 || !cases.every(({ values }) => values)) continue
    const values = cases.flatMap((each) => each.values ?? [])
    tags.set(name, values)
  }
  return tags
}
