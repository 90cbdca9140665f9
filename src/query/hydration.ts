import { TenonError } from '../common/error.js'

// JSON has neither Dates nor bigints. Their paths are stored beside the data, so that a string that
// only looks like a date stays a string.

type Path = readonly string[]

type Container = Record<string, unknown>

interface Packed {
  readonly '~tenon': typeof VERSION
  readonly data: unknown
  readonly dates: Path[]
  readonly bigints: Path[]
}

const VERSION = 1

/** Whether a value is an array or a plain object. */
export const isPlain = (value: unknown): value is Container =>
  Array.isArray(value) ||
  (typeof value === 'object' && !!value && Object.getPrototypeOf(value) === Object.prototype)

/** Maps the values of an array or a plain object. */
export function mapPlain(
  value: Container,
  replace: (inner: unknown, key: string) => unknown,
): object {
  const entries = Object.entries(value).map(([key, inner]) => [key, replace(inner, key)] as const)
  return Array.isArray(value) ? entries.map(([, inner]) => inner) : Object.fromEntries(entries)
}

const isPacked = (value: unknown): value is Packed => isPlain(value) && '~tenon' in value

/** Makes data JSON-safe. Data without Dates or bigints is returned unchanged. */
export function serializeData(given: unknown): unknown {
  const dates: Path[] = []
  const bigints: Path[] = []
  function write(value: unknown, path: Path): unknown {
    if (isPlain(value)) return mapPlain(value, (inner, key) => write(inner, [...path, key]))
    if (value instanceof Date) dates.push(path)
    else if (typeof value === 'bigint') bigints.push(path)
    else return value
    return value instanceof Date ? value.toJSON() : String(value)
  }
  const data = write(given, [])
  const isNeeded = dates.length + bigints.length > 0 || isPacked(given)
  return isNeeded ? ({ '~tenon': VERSION, data, dates, bigints } satisfies Packed) : given
}

/** Reverses `serializeData` without mutating its argument, which React may hydrate twice. */
export function deserializeData(given: unknown): unknown {
  if (!isPacked(given)) return given
  if (given['~tenon'] !== VERSION) {
    const message = `Dehydrated data has the format ${given['~tenon']}, and this Tenon reads ${VERSION}. Use one version at both ends, and discard stored caches.`
    throw new TenonError('UNKNOWN_FORMAT', message)
  }
  const dates = new Set(given.dates.map((path) => JSON.stringify(path)))
  const bigints = new Set(given.bigints.map((path) => JSON.stringify(path)))
  function read(value: unknown, path: Path): unknown {
    if (isPlain(value)) return mapPlain(value, (inner, key) => read(inner, [...path, key]))
    const place = JSON.stringify(path)
    if (dates.has(place)) return new Date(String(value))
    return bigints.has(place) ? BigInt(String(value)) : value
  }
  return read(given.data, [])
}
