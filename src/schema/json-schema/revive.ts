import { type JsonSchema, NATIVE } from './json-schema.js'
import { readBigint, readDate } from './native-text.js'
import { type Place, scalarReplacer, takesAsString } from './walk.js'

const withNatives = new WeakMap<JsonSchema, boolean>()

/** Turns text into Dates and bigints, in place, wherever the shape says that it is one. */
export function revive(root: JsonSchema | undefined, value: unknown, place?: Place): unknown {
  if (!root) return value
  if (!withNatives.has(root)) {
    withNatives.set(root, JSON.stringify(root, printable).includes(NATIVE))
  }
  return withNatives.get(root) ? scalarReplacer(root, reviveText)(value, place) : value
}

function reviveText(value: unknown, nodes: readonly JsonSchema[]): unknown {
  if (typeof value !== 'string' || nodes.some((node) => takesAsString(node, value))) return value
  const is = (type: string): boolean => nodes.some((node) => node[NATIVE] === type)
  return (
    (is('date') && readDate(value)) || ((is('bigint') ? readBigint(value) : undefined) ?? value)
  )
}

/** A shape's defaults may be bigints. */
const printable = (_key: string, value: unknown): unknown => (typeof value === 'bigint' ? 0 : value)
