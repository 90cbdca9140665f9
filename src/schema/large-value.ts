// Three bytes of JSON can break a schema many times over, so a body of a few megabytes could have
// more issues than fit in memory. A large value is therefore checked only up to its first fault.

/** In values, of which a long key counts as several, since each issue below it repeats it. */
export const LARGE = 5000

export const weightOf = (key: string | number): number =>
  typeof key === 'string' ? 1 + (key.length >> 5) : 1

type Container = Record<string | number, unknown>

export const isPlainData = (value: unknown): value is Container =>
  Array.isArray(value) || (!!value && Object.getPrototypeOf(value) === Object.prototype)

export const keysOf = (value: Container): Iterable<string | number> =>
  Array.isArray(value) ? value.keys() : Object.keys(value)

/** Counts the values within a value, until they are past `max`. */
function count(value: unknown, max: number, textWeight: number): number {
  if (typeof value === 'string') return (value.length >> 3) * textWeight
  if (!isPlainData(value)) return 0
  let size = 0
  for (const waiting = [value]; waiting.length > 0; ) {
    const next = waiting.pop() as Container
    for (const key of keysOf(next)) {
      const member = next[key]
      size += weightOf(key)
      if (typeof member === 'string') size += (member.length >> 3) * textWeight
      else if (typeof member === 'object' && isPlainData(member)) waiting.push(member)
      if (size > max) return size
    }
  }
  return size
}

export const isLarge = (value: unknown): boolean => count(value, LARGE, 0) > LARGE

/** Counts long text too, since a transform may turn it into many values. It stops past `max`. */
export const weigh = (value: unknown, max: number): number => count(value, max, 1)

type Path = readonly (string | number)[]

interface Located {
  readonly path: Path
}

/** A part of a large value that can be checked in full. */
export interface Cut {
  readonly start: unknown
  /** Whether an issue is with something that the cut has left whole. */
  holds(issue: Located): boolean
}

/** Keeps `size` values, counted from the place `from`. List items before that place are kept too. */
export function cutShort(value: unknown, size: number, from: Path = []): Cut {
  return cutOf(value, startOf(value, { left: size }, from))
}

export function cutOf(value: unknown, start: unknown): Cut {
  return { start, holds: ({ path }) => valueAt(start, path) === valueAt(value, path) }
}

/** Where to look for more issues than a check has `found` that stops early. */
function cutAfter(value: unknown, found: readonly Located[]): Cut {
  // Only of a lone issue is it known that the items before it are sound, and so cheap to check.
  return cutShort(value, LARGE, found.length === 1 ? found[0]?.path : [])
}

/** The issues that `check` finds from the `first` on, if they are more. */
export function withEarlyIssues<Issue extends Located>(
  value: unknown,
  first: readonly Issue[],
  check: (start: unknown) => readonly Issue[],
): readonly Issue[] {
  const { start, holds } = cutAfter(value, first)
  const early = check(start).filter(holds)
  return early.length > first.length ? early : first
}

/** A copy that ends where the budget does. What fits whole is not copied. */
function startOf(value: unknown, budget: { left: number }, [from, ...below]: Path): unknown {
  if (!isPlainData(value)) return value
  const isList = Array.isArray(value)
  const start = (isList ? value.slice(0, Number(from ?? 0)) : {}) as Container
  const leads = !isList && from !== undefined && Object.hasOwn(value, from)
  for (const key of leads ? [String(from), ...keysOf(value)] : keysOf(value)) {
    if (Object.hasOwn(start, key)) continue
    budget.left -= weightOf(key)
    if (budget.left < 0) return start
    if (key !== '__proto__') start[key] = startOf(value[key], budget, key === from ? below : [])
  }
  return budget.left < 0 ? start : value
}

export function valueAt(root: unknown, path: Path): unknown {
  return path.reduce((parent, key) => (parent as Container | undefined)?.[key], root)
}
