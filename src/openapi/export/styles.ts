import type { FieldStyle } from '../../contract/field-style.js'
import type { Draft } from './document/draft.js'
import { itemsOf, mayBe, type SchemaNode } from './schemas/node.js'

/** Where a field is sent. A form's fields are serialized like a query's. */
export type Location = 'path' | 'query' | 'header' | 'cookie'

/** The styles that OpenAPI allows in each location. The first is the default. */
const ALLOWED: Record<Location, readonly string[]> = {
  path: ['simple', 'label', 'matrix'],
  query: ['form', 'spaceDelimited', 'pipeDelimited', 'deepObject'],
  header: ['simple'],
  cookie: ['form'],
}

/** Whether a field needs bracket names: an object, or a list that holds objects or lists. */
export function isNested(node: SchemaNode): boolean {
  const inner = itemsOf(node)
  return (
    mayBe(node, 'object') || inner.some((item) => mayBe(item, 'object') || mayBe(item, 'array'))
  )
}

/** The fields that say how a value is written. A plain scalar needs none. */
export function styleFields(node: SchemaNode, location: Location, given: FieldStyle = {}): Draft {
  const allowReserved = location === 'query' ? given.allowReserved : undefined
  const declared = given.style !== undefined || given.explode !== undefined
  if (!declared && !mayBe(node, 'array') && !mayBe(node, 'object')) return { allowReserved }

  const [usual] = ALLOWED[location]
  const style =
    given.style ?? (usual === 'form' && !declared && isNested(node) ? 'deepObject' : usual)
  // Brackets are written whatever `explode` says, and OpenAPI defines them only where it is true.
  const explode = given.explode ?? (style === 'form' || style === 'deepObject')
  if (ALLOWED[location].includes(style as string)) return { style, explode, allowReserved }
  const extension =
    style === 'tabDelimited' ? { 'x-collectionFormat': 'tsv' } : { 'x-tenon-style': style }
  return { style: usual, explode, allowReserved, ...extension }
}
