import { entriesOf, isBareRef, typeOf } from '../../../common/json.js'
import { childPointer } from '../../../common/json-pointer.js'
import {
  allowsType,
  type JsonSchema,
  type Subschema,
} from '../../../schema/json-schema/json-schema.js'
import { breaksInteger, matchesTypeAndValues } from '../../../schema/json-schema/match-node.js'
import { nodesAt, type Place, placeOf } from '../../../schema/json-schema/walk.js'

/** The pointer, within a value, of the first part that no alternative allows. */
type FindMismatch = (value: unknown, schema: Subschema) => string | undefined

/** The schema nodes for one location in a value, cached because many examples share locations. */
interface CachedPlace {
  readonly nodes: readonly JsonSchema[]
  readonly typed: readonly JsonSchema[]
  readonly children: Map<string | number, CachedPlace>
}

/** Checks only types and listed values, so no schema has to be compiled. */
export function mismatchFinder(root: JsonSchema): FindMismatch {
  const byReference = new Map<string, CachedPlace>()

  function lookUp(place: Place): CachedPlace {
    const [only] = place
    const ref = place.length === 1 && isBareRef(only) ? (only as JsonSchema).$ref : undefined
    const known = ref && byReference.get(ref)
    if (known) return known
    const nodes = nodesAt(root, place)
    const cached = { nodes, typed: nodes.filter((node) => node.type), children: new Map() }
    if (ref) byReference.set(ref, cached)
    return cached
  }

  function findMismatch(
    value: unknown,
    { nodes, typed, children }: CachedPlace,
  ): string | undefined {
    if (typed.length > 0 && !typed.some((node) => allows(node, value))) return ''
    for (const [key, inner] of nodes.length > 0 ? entriesOf(value) : []) {
      if (!children.has(key)) children.set(key, lookUp(placeOf(nodes, key)))
      const found = findMismatch(inner, children.get(key) as CachedPlace)
      if (found !== undefined) return childPointer('', key) + found
    }
    return undefined
  }

  return (value, schema) => findMismatch(value, lookUp([schema]))
}

function allows(node: JsonSchema, value: unknown): boolean {
  // Descriptions often leave `null` out of the `enum` of a nullable schema.
  if (value === null) return allowsType(node, 'null')
  return matchesTypeAndValues(node, value, typeOf(value)) && !breaksInteger(node, value)
}
