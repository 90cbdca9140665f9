import { pointerKeys } from '../../../common/json-pointer.js'
import { type JsonSchema, NATIVE, resolveRef } from '../../../schema/json-schema/json-schema.js'
import { mapSubschemas } from '../../../schema/json-schema/subschemas.js'
import type { Schema, Side } from '../../../schema/schema.js'
import { shapeOf } from '../../../schema/shape.js'
import { type Draft, isDraft, toJson } from '../document/draft.js'
import { compareText } from '../document/names.js'
import { awaitClockTick, hasFixedDefault, mayHoldTime } from './defaults.js'
import { openIntersection } from './intersection.js'
import { BOOLEAN_KEYWORDS, SchemaNode } from './node.js'

/** The nodes already read from one `$defs`, by reference. Shapes that share `$defs` share them. */
export type Targets = Map<string, SchemaNode>

interface ReadOptions {
  readonly targets: Targets
  /** Keeps `x-tenon-type` on Dates and bigints, which generated types need and OpenAPI does not. */
  readonly keepsNative: boolean
}

/** The location of a subschema: a path from the target of a reference. */
interface Place {
  readonly ref: string
  readonly steps: readonly (string | number)[]
}

/** `$id` would change what the references inside it resolve against. */
const DROPPED = ['$schema', '$id', '$defs', 'definitions', NATIVE]

const FIRST_KEYWORDS = ['$ref', 'title', 'description', 'type', 'format', 'properties', 'required']

/** What Zod, Valibot and ArkType call a recursive schema that has no name. */
const GENERATED_NAME: Record<string, RegExp> = {
  zod: /^__schema\d+$/,
  valibot: /^\d+$/,
  arktype: /^type\d*$/,
}

/** Reads a JSON Schema (a shape) into nodes, without its library's or Tenon's own keywords. */
export function readShape(
  schema: Schema,
  side: Side,
  shape: JsonSchema,
  { targets, keepsNative }: ReadOptions,
): SchemaNode {
  const { vendor } = schema['~standard']
  const unread: [ref: string, node: SchemaNode][] = []
  const intersections: SchemaNode[] = []
  let secondShape: { shape: JsonSchema | undefined; later: boolean } | undefined

  function target(ref: string): SchemaNode {
    const known = targets.get(ref)
    if (known) return known
    const key = definitionKey(shape, ref)
    const node = new SchemaNode({}, key && GENERATED_NAME[vendor]?.test(key) ? undefined : key)
    node.isTarget = true
    targets.set(ref, node)
    // Queued, because a chain of definitions can be longer than the call stack is deep.
    unread.push([ref, node])
    return node
  }

  function fill(node: SchemaNode, source: unknown, place: Place): SchemaNode {
    const given: JsonSchema = isDraft(source) ? source : source === false ? { not: {} } : {}
    const kept = Object.keys(given).filter((keyword) => isKept(given, keyword, place))
    const sorted = Object.fromEntries(kept.sort(byKeyword).map((key) => [key, given[key]]))
    const keywords = mapSubschemas(sorted, (inner, [keyword, key]) => {
      if (typeof inner === 'boolean' && BOOLEAN_KEYWORDS.includes(keyword)) return inner
      const steps = [...place.steps, keyword, ...(key === undefined ? [] : [key])]
      return read(inner, { ref: place.ref, steps })
    })
    if (isLocal(given.$ref)) keywords.$ref = target(given.$ref)
    node.keywords = toJson(keywords, keepNode) as Draft
    if (typeof given.id === 'string') node.name ??= given.id
    if (given.allOf) intersections.push(node)
    return node
  }

  function read(source: unknown, place: Place): SchemaNode {
    const node = fill(new SchemaNode({}), source, place)
    const { $ref } = node.keywords
    const onlyRefers = $ref instanceof SchemaNode && Object.keys(node.keywords).length === 1
    return onlyRefers && !node.name ? $ref : node
  }

  function isKept(given: JsonSchema, keyword: string, place: Place): boolean {
    const value = given[keyword]
    if (keyword === 'id') return typeof value !== 'string'
    if (keyword === 'required') return given.required?.length !== 0
    if (keyword === 'contentEncoding') return value !== 'binary'
    if (keyword === 'default') return hasFixedDefault(given, () => at(convertAgain(value), place))
    if (keyword === 'additionalProperties') return value !== false || isClosedByAuthor(place)
    return (keyword === NATIVE && keepsNative) || !DROPPED.includes(keyword)
  }

  /** Zod closes every object on the output side, which would make a new field a breaking change. */
  function isClosedByAuthor(place: Place): boolean {
    if (side === 'input') return true
    const accepted = at(shapeOf(schema, 'input'), place)
    return accepted?.type === 'object' ? accepted.additionalProperties === false : vendor !== 'zod'
  }

  function convertAgain(value: unknown): JsonSchema | undefined {
    const later = mayHoldTime(value)
    if (secondShape && (secondShape.later || !later)) return secondShape.shape
    if (later) awaitClockTick()
    // Shapes are cached by schema, so a new wrapper gets a new conversion.
    secondShape = { shape: shapeOf({ '~standard': schema['~standard'] }, side), later }
    return secondShape.shape
  }

  const root = read(shape, { ref: '#', steps: [] })
  for (const [ref, node] of unread) fill(node, resolveRef(shape, ref), { ref, steps: [] })
  if (vendor === 'zod') intersections.forEach(openIntersection)
  return root
}

const keepNode = (value: object): unknown => (value instanceof SchemaNode ? value : undefined)

/** A reference to `#/components/…` is meant for the document, and stays as it is. */
function isLocal(ref: unknown): ref is string {
  return typeof ref === 'string' && /^#($|\/(?!components\/))/.test(ref)
}

function definitionKey(shape: JsonSchema, ref: string): string | undefined {
  const [group = '', key, deeper] = pointerKeys(ref)
  if (!/^(\$defs|definitions)$/.test(group) || !key || deeper !== undefined) return undefined
  return Object.hasOwn(shape[group] ?? {}, key) ? key : decodeURIComponent(key)
}

function at(shape: JsonSchema | undefined, { ref, steps }: Place): JsonSchema | undefined {
  let found: unknown = shape && resolveRef(shape, ref)
  for (const step of steps) found = (found as Draft | undefined)?.[step]
  return isDraft(found) ? found : undefined
}

/** One order for every library, so that equal schemas are equal as text. */
function byKeyword(a: string, b: string): number {
  const rank = (keyword: string): number =>
    FIRST_KEYWORDS.includes(keyword) ? FIRST_KEYWORDS.indexOf(keyword) : FIRST_KEYWORDS.length
  return rank(a) - rank(b) || compareText(a, b)
}
