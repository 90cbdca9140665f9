import {
  type Case,
  declaredNames,
  having,
  requiredNames,
  schemasOf,
} from '../../../sampling/cases.js'
import type { SchemaSpace } from '../../../sampling/schema-space.js'
import { tagsOf } from './disjoint.js'
import type { SchemaQueries } from './gap.js'
import { writtenName } from './schema-pool.js'

/** The cases of one type on each side. */
export interface Candidates {
  readonly sent: readonly Case[]
  readonly taken: readonly Case[]
  readonly queries: SchemaQueries
  /** Whether `taken` appears to accept every value of `sent`. */
  fits(sent: Case, taken: Case): boolean
}

const MAX_TRIED = 12
const MAX_SPLIT = 64

const nameOf = ({ name }: Case): string => writtenName(name)

/**
 * The receiving alternative that a sent one is to be compared with. Any choice is sound, as the
 * comparison follows; a good one makes the findings precise.
 */
export function counterpartOf(one: Case, group: Candidates): Case | undefined {
  const { sent, taken, queries } = group
  if (sent.length === 1 && taken.length === 1) return taken[0]
  const matchIn = (cases: readonly Case[], of: Case): Case | undefined => {
    const named = cases.filter((other) => of.name && nameOf(other) === nameOf(of))
    return (
      cases.find((other) => queries.same(of.parts, other.parts)) ??
      (named.length === 1 ? named[0] : undefined)
    )
  }
  const tags = tagsOf(one, queries.space)
  const alike = taken.filter((other) => !hasConflictingTag(tags, other, queries.space))
  const same = matchIn(alike.length > 0 ? alike : taken, one)
  if (same) return same

  const names = declaredNames(one)
  const distance = (other: Case): number => {
    const others = [...declaredNames(other)]
    const shared = others.filter((name) => names.has(name))
    return (other.values ? 1000 : 0) + others.length - 2 * shared.length
  }
  const candidates = alike
    .map((other) => ({ other, distance: distance(other) }))
    .sort((a, b) => a.distance - b.distance)
    .map(({ other }) => other)
  return (
    candidates.slice(0, MAX_TRIED).find((other) => group.fits(one, other)) ??
    candidates.find(
      (other) =>
        !matchIn(sent, other) &&
        !sent.some((own) => own !== one && group.fits(own, other) && group.fits(other, own)),
    )
  )
}

function hasConflictingTag(
  tags: ReturnType<typeof tagsOf>,
  other: Case,
  space: SchemaSpace,
): boolean {
  if (tags.size === 0) return false
  return [...tagsOf(other, space)].some(([name, values]) =>
    tags.get(name)?.every((value) => !values.includes(value)),
  )
}

/**
 * Whether a named object type was removed from a union. An open sibling may still validate its
 * values, but would interpret them as another type.
 */
export function wasRemovedFromUnion(
  one: Case,
  { sent, taken, queries }: Candidates,
  counterpart: Case,
): boolean {
  if (one.type !== 'object' || !one.name || nameOf(counterpart) === nameOf(one)) return false
  const isKept = (other: Case): boolean =>
    sent.some((own) => own.name && own !== one && nameOf(own) === nameOf(other))
  return (
    taken.every(isKept) &&
    sent.some((own) => own !== one && queries.same(own.parts, counterpart.parts))
  )
}

/** Splits an object into one case per value of its tag, if the receiver distinguishes them. */
export function splitByTag(one: Case, { taken, queries: { space } }: Candidates): readonly Case[] {
  if (taken.length < 2) return [one]
  const theirs = taken.map((other) => tagsOf(other, space))
  for (const [name, values] of tagsOf(one, space)) {
    if (values.length < 2 || values.length > MAX_SPLIT || !requiredNames(one).has(name)) continue
    if (theirs.some((tags) => values.every((value) => tags.get(name)?.includes(value) ?? true)))
      continue
    const cases = values.flatMap((value) =>
      space.casesOf([...schemasOf(one), having(name, { const: value })]),
    )
    return cases.map((part) => ({ ...part, rivals: one.rivals }))
  }
  return [one]
}

/** What to call an alternative: its tag, or else its name, or else what it holds. */
export function describeAlternative(one: Case, space: SchemaSpace): string {
  const single = [...tagsOf(one, space)].filter(([, values]) => values.length === 1)
  const [name, [value] = []] = single.find(([, [only]]) => typeof only === 'string') ?? []
  if (name) return `${name}=${value}`
  const names = [...declaredNames(one)]
  return nameOf(one) || (names.length > 0 ? `{ ${names.slice(0, 5).join(', ')} }` : one.type)
}
