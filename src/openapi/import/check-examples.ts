import type { JsonSchema, Subschema } from '../../schema/json-schema.js'
import { allowsType, listedValues } from '../../schema/json-schema.js'
import { nodesAt, type Place, placeOf } from '../../schema/walk.js'
import { rootKind } from '../normalize/grammar.js'
import type { NormalizedDocument } from '../normalize/index.js'
import { type JsonObject, member, objectsIn } from '../normalize/json.js'
import { childPointer } from '../normalize/pointer.js'
import type { Warn } from '../normalize/problems.js'
import { definitionOf } from '../normalize/resolve-reference.js'
import { walk } from '../normalize/walk.js'

/**
 * Warns of examples in which a value has a type, or is a word, that its schema does not allow.
 * Validating them in full would mean compiling every schema.
 */
export function checkExamples(document: NormalizedDocument, warn: Warn): void {
  const root = document as unknown as JsonSchema
  const opened = new Map<unknown, JsonSchema[]>()
  const open = (schema: Subschema | undefined): JsonSchema[] => {
    if (!opened.has(schema)) opened.set(schema, nodesAt(root, [schema]))
    return opened.get(schema) ?? []
  }

  /** The pointer, within a value, of the first part that no alternative allows. */
  function misfit(value: unknown, place: Place): string | undefined {
    const nodes = place.flatMap(open)
    if (!isAllowed(value, nodes)) return ''
    if (typeof value !== 'object' || value === null || nodes.length === 0) return undefined
    for (const [key, inner] of Object.entries(value)) {
      const found = misfit(inner, placeOf(nodes, Array.isArray(value) ? Number(key) : key))
      if (found !== undefined) return childPointer('', key) + found
    }
    return undefined
  }

  const start = { value: document, kind: rootKind('3.2'), pointer: '', base: 'file:///' }
  walk(start, (node, { kind, pointer }) => {
    if (node.example === undefined && node.examples === undefined) return
    const isSchema = kind.name === 'schema'
    // XML and the like are illustrated as text, whatever their schema.
    const isText = kind.name === 'mediaType' && !pointer.includes('json', pointer.lastIndexOf('/'))
    const schema = (isSchema ? node : node.schema) as Subschema | undefined
    if (isText || schema === undefined) return
    for (const [key, value] of examplesIn(node, isSchema, document)) {
      const found = value === undefined ? undefined : misfit(value, [schema])
      if (found === undefined) continue
      const message = `The example does not fit its schema${found && ` at ${found}`}.`
      warn('WRONG_EXAMPLE', `${pointer}/${key}`, message)
    }
  })
}

function examplesIn(node: JsonObject, isSchema: boolean, document: object): [string, unknown][] {
  const listed = isSchema
    ? Object.entries(node.examples ?? [])
    : objectsIn(node.examples).map(([name, example]): [string, unknown] => [
        name,
        member(definitionOf(document, example), 'value'),
      ])
  const named = listed.map(([key, value]): [string, unknown] => [
    childPointer('examples', key),
    value,
  ])
  return [['example', node.example], ...named]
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
