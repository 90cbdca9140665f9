import { mapValues } from '../../../common/map-values.js'
import { mapSubschemas } from '../../../schema/json-schema/subschemas.js'
import { childKind, type Kind, rootKind } from '../../normalize/document/grammar.js'
import { type Draft, isDraft } from '../document/draft.js'

/** By the name of a kind of object in the grammar. */
type Rules = Readonly<Record<string, (object: Draft) => Draft>>

/** A copy of a document with each object passed through the rule for its kind, innermost first. */
export function rewrite(document: Draft, rules: Rules): Draft {
  function visit(value: unknown, kind: Kind | undefined): unknown {
    if (!kind || kind.form === 'value' || (kind.name === 'schema' && !rules.schema)) return value
    if (kind.form === 'list') return visit(value, kind.each)
    if (Array.isArray(value)) return value.map((item) => visit(item, kind))
    if (!isDraft(value)) return value
    const object =
      kind.name === 'schema'
        ? mapSubschemas(value, (inner) => visit(inner, kind))
        : mapValues(value, (inner, field) => visit(inner, fieldKind(kind, field, inner)))
    return rules[kind.name]?.(object) ?? object
  }
  return visit(document, rootKind('3.2')) as Draft
}

function fieldKind(parent: Kind, field: string, value: unknown): Kind | undefined {
  if (field === 'x-oai-additionalOperations') return parent.fields.get('additionalOperations')
  // The nested encodings of 3.2 move into extensions unchanged.
  if (parent.name === 'encoding' && field !== 'headers') return undefined
  if (parent.name === 'mediaType' && field.endsWith('Encoding')) return undefined
  return childKind(parent, field, value)
}

/** A rule that keeps the fields which a version lacks, as extensions with this prefix. */
export function toExtensions(prefix: string, fields: readonly string[]): (object: Draft) => Draft {
  return (object) => {
    if (!fields.some((field) => field in object)) return object
    const rename = (field: string): string => (fields.includes(field) ? prefix + field : field)
    return Object.fromEntries(Object.entries(object).map(([key, value]) => [rename(key), value]))
  }
}
