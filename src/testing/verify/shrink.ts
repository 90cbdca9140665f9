import type { Path } from '../../schema/run.js'
import { type Draft, valuesIn, withValue } from './generate/draft.js'

interface Shrinking {
  /** Whether a smaller draft shows the same flaw, or `undefined` once no more may be tried. */
  shows(draft: Draft): Promise<boolean | undefined>
  mayRemove(path: Path): boolean
  maySimplify(path: Path): boolean
}

const PARTS = ['body', 'query', 'headers', 'cookies', 'params'] as const

/** The smallest draft that was found to show a flaw. */
export async function shrink(failing: Draft, shrinking: Shrinking): Promise<Draft> {
  const tried = new Set<string>()
  let smallest = failing
  for (let hasShrunk = true; hasShrunk; ) {
    hasShrunk = false
    for (const [path, value] of steps(smallest, shrinking)) {
      const key = JSON.stringify([path, value])
      if (tried.has(key)) continue
      const candidate = withValue(smallest, path, value)
      const verdict = await shrinking.shows(candidate)
      if (verdict === undefined) return smallest
      // After an item has gone, its position is another's.
      if (!verdict) tried.add(key)
      else {
        smallest = candidate
        hasShrunk = true
        break
      }
    }
  }
  return smallest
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
