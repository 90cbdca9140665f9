import {
  allowsType,
  type JsonSchema,
  listedValues,
  type Subschema,
} from '../../../schema/json-schema.js'
import { nodesAt, type Place, placeOf } from '../../../schema/walk.js'
import { childPointer } from '../../normalize/pointer.js'

/** The pointer, within a value, of the first part that no alternative allows. */
export type Misfit = (value: unknown, place: Place) => string | undefined

/** Judges values by their types and listed values alone, which needs nothing compiled. */
export function misfitFinder(root: JsonSchema): Misfit {
  const opened = new Map<unknown, JsonSchema[]>()
  const open = (schema: Subschema | undefined): JsonSchema[] => {
    if (!opened.has(schema)) opened.set(schema, nodesAt(root, [schema]))
    return opened.get(schema) ?? []
  }
  return function misfit(value, place): string | undefined {
    const nodes = place.length === 1 ? open(place[0]) : [...new Set(place.flatMap(open))]
    if (!isAllowed(value, nodes)) return ''
    if (typeof value !== 'object' || value === null || nodes.length === 0) return undefined
    for (const [key, inner] of Object.entries(value)) {
      const found = misfit(inner, placeOf(nodes, Array.isArray(value) ? Number(key) : key))
      if (found !== undefined) return childPointer('', key) + found
    }
    return undefined
  }
}

function isAllowed(value: unknown, nodes: readonly JsonSchema[]): boolean {
  const type = value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value
  const typed = nodes.filter((node) => node.type)
  const fitting = typed.filter(
    (node) => allowsType(node, type) || (Number.isInteger(value) && allowsType(node, 'integer')),
  )
  const isListed = (node: JsonSchema): boolean =>
    typeof value === 'object' || listedValues(node)?.includes(value) !== false
  return typed.length === 0 || fitting.some(isListed)
}
