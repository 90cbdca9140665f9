import type { Path } from '../../schema/run.js'
import { type Draft, valuesIn, withValue } from './generate/draft.js'

interface Shrinking {
  /** Whether a smaller draft shows the same flaw, or `undefined` once no more may be tried. */
  shows(draft: Draft): Promise<boolean | undefined>
  mayRemove(path: Path): boolean
  maySimplify(path: Path): boolean
}

const PARTS = ['body', 'query', 'headers', 'cookies', 'params'] as const

/** Offers ever smaller drafts to `shows`, and continues from each one that still shows the flaw. */
export async function shrink(draft: Draft, how: Shrinking, tried = new Set()): Promise<void> {
  for (const [path, value] of steps(draft, how)) {
    const key = JSON.stringify([path, value])
    if (tried.has(key)) continue
    const smaller = withValue(draft, path, value)
    const stillFails = await how.shows(smaller)
    if (stillFails === undefined) return
    // A step that worked may be repeated: once an item is removed, the next has its index.
    if (stillFails) return shrink(smaller, how, tried)
    tried.add(key)
  }
}

/** Each change that makes a draft smaller: first what can be left out, and then simpler values. */
function* steps(draft: Draft, { mayRemove, maySimplify }: Shrinking): Generator<[Path, unknown]> {
  const values = PARTS.flatMap((part) => [...valuesIn(draft[part], [part])])
  for (const [path, value] of values) {
    if (Array.isArray(value) && value.length > 3) yield [path, value.slice(0, value.length / 2)]
    if (path.length > 1 && path[0] !== 'params' && mayRemove(path)) yield [path, undefined]
  }
  for (const [path, value] of values.filter(([path]) => maySimplify(path))) {
    for (const simpler of simplerThan(value)) yield [path, simpler]
  }
}

function simplerThan(value: unknown): unknown[] {
  if (typeof value === 'number') {
    const whole = Math.trunc(value)
    const nearer = cuts(Math.abs(whole)).map((cut) => whole - Math.sign(whole) * cut)
    return [...new Set([0, 1, whole, ...nearer])].filter((one) => Math.abs(one) < Math.abs(value))
  }
  if (typeof value !== 'string') return []
  const characters = [...value]
  return cuts(characters.length).flatMap((cut) => [
    characters.slice(0, -cut).join(''),
    characters.slice(cut).join(''),
  ])
}

/** Most of a size, then half of it, a quarter and so on, down to 1. */
function cuts(size: number): number[] {
  const all = size > 100 ? [size - Math.ceil(Math.sqrt(size))] : []
  for (let cut = Math.floor(size / 2); cut >= 1; cut = Math.floor(cut / 2)) all.push(cut)
  return all
}
