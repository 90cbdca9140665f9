import { allAlternativesOf } from '../../schema/json-schema/combinators.js'
import { fitsType } from '../../schema/json-schema/fit.js'
import type { JsonSchema } from '../../schema/json-schema/json-schema.js'
import { nodesAt, type Place, placeOf } from '../../schema/json-schema/walk.js'

/** Thrown for a schema without a JSON Schema, whose Dates and bigints no client could revive. */
export class ShapeNeeded extends TypeError {}

/**
 * A copy of a checked value that `JSON.stringify` writes faithfully, without the fields that the
 * shape does not declare. Without a shape, every field is kept.
 */
export function project(
  root: JsonSchema | undefined,
  value: unknown,
  place: Place = [root],
): unknown {
  if (typeof value === 'number' && !Number.isFinite(value)) throw unfit(String(value))
  if (typeof value === 'bigint' || value instanceof Date) {
    if (!root) throw new ShapeNeeded('It holds a Date or a bigint, but its schema has no shape.')
    return typeof value === 'bigint' ? String(value) : value.toISOString()
  }
  if (typeof value === 'function') return undefined
  if (typeof value !== 'object' || value === null) return value
  if (lacksJsonForm(value)) throw unfit(`a ${value.constructor.name}`)
  if (Array.isArray(value)) return projectList(root, value, place)

  const nodes = root ? nodesAt(root, place, value) : []
  const source = value as Record<string, unknown>
  const open = !root || isOpen(root, nodes, value)
  if (open && typeof source.toJSON === 'function' && !nodes.some(declaresKeys)) {
    return project(root, source.toJSON(), [])
  }
  // Declared fields are read by name, since a class may keep them as getters on its prototype.
  const declared = nodes.flatMap((node) => [
    ...Object.keys(node.properties ?? {}),
    ...(node.required ?? []),
  ])
  const copy: Record<string, unknown> = {}
  for (const key of new Set([...declared, ...Object.keys(source)])) {
    const inner = placeOf(nodes, key)
    const field = source[key]
    if (field === undefined || typeof field === 'function' || key === '__proto__') continue
    if (open || inner.some(Boolean) || declared.includes(key))
      copy[key] = project(root, field, inner)
  }
  return copy
}

function projectList(root: JsonSchema | undefined, list: unknown[], place: Place): unknown[] {
  // ArkType accepts a list as an object whose fields are all optional. Its items would be sent
  // unstripped.
  if (root && place.length > 0 && !place.some((node) => fitsType(root, node, list))) {
    throw new TypeError('It holds a list where its schema has none. Send one item in its place.')
  }
  const nodes = root ? nodesAt(root, place, list) : []
  // Not `map`, which preserves an Array subclass, whose `toJSON` would bypass the schema.
  return Array.from(list, (item, at) => project(root, item, placeOf(nodes, at)))
}

const lacksJsonForm = (value: object): boolean =>
  value instanceof Map ||
  value instanceof Set ||
  value instanceof Blob ||
  value instanceof ArrayBuffer ||
  (ArrayBuffer.isView(value) && !('toJSON' in value))

const unfit = (what: string): TypeError =>
  new TypeError(`It holds ${what}, which JSON cannot represent. Send a plain value in its place.`)

const declaresKeys = (node: JsonSchema): boolean =>
  Object.keys(node.properties ?? {}).length > 0 ||
  node.patternProperties !== undefined ||
  node.additionalProperties === false

/** An object keeps every key if its shape says so, or says nothing about keys at all. */
function isOpen(root: JsonSchema, nodes: readonly JsonSchema[], value: object): boolean {
  if (!nodes.some(declaresKeys) || nodes.some((node) => node.unevaluatedProperties)) return true
  const alternatives = nodes.flatMap(allAlternativesOf)
  return alternatives.some((alternative) => {
    if (typeof alternative === 'boolean' || !nodes.includes(alternative))
      return alternative === true
    return !nodesAt(root, [alternative], value).some((node) => declaresKeys(node) || node.required)
  })
}
