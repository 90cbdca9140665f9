import { isObject, type JsonObject } from '../../../common/json.js'
import { childPointer } from '../../../common/json-pointer.js'
import { childKind, type Kind } from './grammar.js'
import { DocumentError } from './problems.js'

/** A value and its location in a document. */
export interface Position {
  readonly value: unknown
  readonly kind: Kind
  readonly pointer: string
  /** The URL that references here are relative to: the file's, or that of an enclosing `$id`. */
  readonly base: string
}

/** Far beyond any real description, and well within the call stack. */
export const MAX_DEPTH = 1000

/**
 * Visits, parents first, the objects outside data that have a key of interest: by default, those
 * that may make or receive a reference. Extensions are entered only on request.
 */
export function walk(
  start: Position,
  visit: (node: JsonObject, at: Position) => void,
  { extensions = false, having = affectsReferences } = {},
): void {
  // Few objects are visited, so a pointer is built only for those.
  const trail: string[] = []
  const step = (value: JsonObject, kind: Kind, outerBase: string): void => {
    if (trail.length > MAX_DEPTH) throw tooDeep(start.pointer)
    const isList = Array.isArray(value)
    // An object where a list belongs is read as a list of one.
    if (kind.form === 'list' && kind.each && !isList && !('$ref' in value)) {
      step(value, kind.each, outerBase)
      return
    }
    let base = outerBase
    if (!isList && hasKey(value, having)) {
      visit(value, { value, kind, base, pointer: pointerOf(trail.length) })
      if (kind.name === 'schema') base = baseInside(value, base)
    }
    if (kind.name === 'value') return
    for (const key in value) {
      const inner = value[key]
      if (typeof inner !== 'object' || inner === null) continue
      const innerKind = childKind(kind, key, inner)
      if (!innerKind || (innerKind.name === 'extension' && !extensions)) continue
      pointers[trail.push(key)] = undefined
      step(inner as JsonObject, innerKind, base)
      trail.pop()
    }
  }
  const pointers: (string | undefined)[] = [start.pointer]
  const pointerOf = (depth: number): string => {
    pointers[depth] ??= childPointer(pointerOf(depth - 1), trail[depth - 1] as string)
    return pointers[depth]
  }
  if (typeof start.value === 'object' && start.value !== null) {
    step(start.value as JsonObject, start.kind, start.base)
  }
}

function hasKey(node: JsonObject, isWanted: (key: string) => boolean): boolean {
  for (const key in node) if (isWanted(key)) return true
  return false
}

const affectsReferences = (key: string): boolean => key[0] === '$' || key === 'discriminator'

/** The base URL within a schema, which its `$id` may change. */
export function baseInside(schema: unknown, base: string): string {
  const id = isObject(schema) ? schema.$id : undefined
  return (typeof id === 'string' && absolute(id, base)) || base
}

/** A URL without its fragment, or nothing if it is malformed. */
export function absolute(address: string, base: string): string | undefined {
  return URL.canParse(address, base) ? new URL(address, base).href.split('#')[0] : undefined
}

export function tooDeep(pointer: string): DocumentError {
  return new DocumentError('LIMIT_EXCEEDED', {
    pointer,
    reason: `The document contains itself, or is nested more than ${MAX_DEPTH} levels deep.`,
    remedy: 'Name the repeated part under "components" and point to it with a $ref.',
  })
}
