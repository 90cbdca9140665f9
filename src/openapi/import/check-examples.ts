import { type JsonObject, member } from '../../common/json.js'
import { childPointer } from '../../common/json-pointer.js'
import type { JsonSchema, Subschema } from '../../schema/json-schema/json-schema.js'
import { rootKind } from '../normalize/document/grammar.js'
import type { Warn } from '../normalize/document/problems.js'
import { definitionOf } from '../normalize/document/resolve-reference.js'
import { type Position, walk } from '../normalize/document/walk.js'
import type { NormalizedDocument } from '../normalize/index.js'
import { mismatchFinder } from './schemas/type-mismatch.js'

const ILLUSTRATED = ['schema', 'mediaType', 'parameter', 'header']

/**
 * Warns of examples with a value whose type, `enum` or `const` does not match its schema.
 * Validating them in full would mean compiling every schema.
 */
export function checkExamples(document: NormalizedDocument, warn: Warn): void {
  const findMismatch = mismatchFinder(document as unknown as JsonSchema)
  const start = { value: document, kind: rootKind('3.2'), pointer: '', base: 'file:///' }
  const check = (node: JsonObject, { kind, pointer }: Position): void => {
    const isSchema = kind.name === 'schema'
    // XML and the like are illustrated as text, whatever their schema.
    const isText = kind.name === 'mediaType' && !pointer.includes('json', pointer.lastIndexOf('/'))
    const schema = (isSchema ? node : node.schema) as Subschema | undefined
    if (isText || schema === undefined || !ILLUSTRATED.includes(kind.name)) return
    for (const [key, value] of examplesIn(node, isSchema, document)) {
      const found = value === undefined ? undefined : findMismatch(value, schema)
      if (found === undefined) continue
      const message = `The example does not fit its schema${found && ` at ${found}`}.`
      warn('WRONG_EXAMPLE', `${pointer}/${key}`, message)
    }
  }
  walk(start, check, { having: (key) => key === 'example' || key === 'examples' })
}

function examplesIn(node: JsonObject, isSchema: boolean, document: object): [string, unknown][] {
  const listed = Object.entries(node.examples ?? []).map(([key, one]): [string, unknown] => [
    childPointer('examples', key),
    isSchema ? one : member(definitionOf(document, one), 'value'),
  ])
  return [['example', node.example], ...listed]
}
