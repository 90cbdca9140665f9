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

/** What the schemas say of one place in a value. Many examples pass through the same places. */
interface Opened {
  readonly nodes: readonly JsonSchema[]
  readonly typed: readonly JsonSchema[]
  readonly below: Map<string | number, Opened>
}

/** Judges values by their types and listed values alone, which needs nothing compiled. */
export function mismatchFinder(root: JsonSchema): FindMismatch {
  const byReference = new Map<string, Opened>()

  function open(place: Place): Opened {
    const [only] = place
    const ref = place.length === 1 && isBareRef(only) ? (only as JsonSchema).$ref : undefined
    const known = ref && byReference.get(ref)
    if (known) return known
    const nodes = nodesAt(root, place)
    const opened = { nodes, typed: nodes.filter((node) => node.type), below: new Map() }
    if (ref) byReference.set(ref, opened)
    return opened
  }

  function findMismatch(value: unknown, { nodes, typed, below }: Opened): string | undefined {
    if (typed.length > 0 && !typed.some((node) => allows(node, value))) return ''
    for (const [key, inner] of nodes.length > 0 ? entriesOf(value) : []) {
      if (!below.has(key)) below.set(key, open(placeOf(nodes, key)))
      const found = findMismatch(inner, below.get(key) as Opened)
      if (found !== undefined) return childPointer('', key) + found
    }
    return undefined
  }

  return (value, schema) => findMismatch(value, open([schema]))
}

function allows(node: JsonSchema, value: unknown): boolean {
  // Descriptions often leave `null` out of the `enum` of a nullable schema.
  if (value === null) return allowsType(node, 'null')
  return matchesTypeAndValues(node, value, typeOf(value)) && !breaksInteger(node, value)
}
