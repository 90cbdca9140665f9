import { type JsonSchema, NATIVE } from './json-schema.js'
import { readBigint, readDate } from './native-text.js'
import { nodesAt, type Place, placeOf, takesAsString } from './walk.js'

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
