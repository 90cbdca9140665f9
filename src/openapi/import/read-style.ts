import type { FieldStyle } from '../../contract/field-style.js'
import type { Serialization } from '../normalize/index.js'
import { asBoolean, compact, type Reading } from './reading.js'

const STYLES = [
  ...['form', 'simple', 'label', 'matrix', 'deepObject'],
  ...['spaceDelimited', 'pipeDelimited', 'tabDelimited'],
]

const COLLECTION_FORMATS: Readonly<Record<string, FieldStyle['style']>> = {
  ssv: 'spaceDelimited',
  pipes: 'pipeDelimited',
  tsv: 'tabDelimited',
}

/** How a parameter, a header or a field of a form says that it is written. */
export function readStyle(field: Serialization, { warn }: Reading): FieldStyle {
  const written =
    COLLECTION_FORMATS[field['x-collectionFormat'] ?? ''] ??
    (field as { 'x-tenon-style'?: string })['x-tenon-style'] ??
    (field.style === 'cookie' ? 'form' : field.style)
  const isKnown = written === undefined || STYLES.includes(written)
  if (!isKnown) warn('UNKNOWN_STYLE', `"${written}" is not a style. The default style is used.`)
  return compact({
    style: isKnown ? (written as FieldStyle['style']) : undefined,
    explode: asBoolean(field.explode),
    allowReserved: asBoolean(field.allowReserved),
  })
}
