import { type JsonSchema, NATIVE } from '../schema/json-schema.js'
import { nodesAt, type Place, placeOf, takesAsString } from '../schema/walk.js'
import { readBigint, readDate } from './scalar-text.js'

/** JSON with bigints as decimal text. It refuses what `JSON.stringify` would quietly change. */
export function writeJson(value: unknown): string {
  return JSON.stringify(value, function (this: Record<string, unknown>, key, inner: unknown) {
    // NaN, an infinity and an invalid Date would become null; a Map, a Set and a file, `{}`.
    const lost =
      typeof inner === 'number'
        ? !Number.isFinite(inner)
        : inner === null
          ? this[key] !== null
          : (inner as Partial<Blob> | undefined)?.size !== undefined &&
            Symbol.toStringTag in Object(inner)
    if (lost) throw new TypeError(`JSON cannot hold the value of "${key}"`)
    return typeof inner === 'bigint' ? `${inner}` : inner
  })
}

const withNatives = new WeakMap<JsonSchema, boolean>()

/** Turns text into Dates and bigints, in place, wherever the shape says that it is one. */
export function revive(
  root: JsonSchema | undefined,
  value: unknown,
  place: Place = [root],
): unknown {
  if (!root) return value
  if (!withNatives.has(root)) {
    withNatives.set(root, JSON.stringify(root, printable).includes(NATIVE))
  }
  if (!withNatives.get(root)) return value

  const nodes = nodesAt(root, place, value)
  if (typeof value === 'string' && !nodes.some((node) => takesAsString(node, value))) {
    const is = (type: string): boolean => nodes.some((node) => node[NATIVE] === type)
    return (
      (is('date') && readDate(value)) || ((is('bigint') ? readBigint(value) : undefined) ?? value)
    )
  }
  if (typeof value === 'object' && value && nodes.length > 0) {
    const container = value as Record<string, unknown>
    for (const key of Object.keys(container)) {
      container[key] = revive(
        root,
        container[key],
        placeOf(nodes, Array.isArray(value) ? +key : key),
      )
    }
  }
  return value
}

/** A shape's defaults may be bigints. */
const printable = (_key: string, value: unknown): unknown => (typeof value === 'bigint' ? 0 : value)
