import { type JsonObject, member } from '../common/json.js'
import { childPointer, pointerKeys, refKeys, valueAtRef } from '../common/json-pointer.js'
import { Library } from '../openapi/import/schemas/library.js'
import { COMPONENT, type Definitions } from '../openapi/written.js'

/** A place that was reached, and the place that it was reached from. */
export interface Reached {
  readonly value: unknown
  readonly pointer: string
  readonly from?: Reached
}

/**
 * Everything that the given pointers contain or refer to, each by its shortest path. Any string
 * that points to a component counts, which covers mappings and extensions. So do the schemas that a
 * discriminator may select.
 */
export function reachedFrom(
  document: JsonObject,
  pointers: readonly string[],
): Map<string, Reached> {
  const library = new Library((member(document.components, 'schemas') ?? {}) as Definitions)
  const reached = new Map<string, Reached>()
  const reach = (pointer: string, value: unknown, from?: Reached): void => {
    if (value !== undefined && !reached.has(pointer)) reached.set(pointer, { value, pointer, from })
  }
  const follow = (ref: string, from: Reached): void => {
    // A reference into a component needs the whole of it.
    const [, section = '', name = ''] = refKeys(ref)
    const keys = ['components', section, name]
    reach(keys.reduce(childPointer, ''), keys.reduce(member, document), from)
  }
  for (const pointer of pointers) reach(pointer, pointerKeys(pointer).reduce(member, document))

  for (const place of reached.values()) {
    const { value, pointer } = place
    if (typeof value !== 'object' || value === null) continue
    for (const [key, inner] of Object.entries(value)) {
      if (typeof inner === 'object') reach(childPointer(pointer, key), inner, place)
      else if (typeof inner !== 'string') continue
      else if (inner.startsWith('#/components/')) follow(inner, place)
      else if (pointer.endsWith('/discriminator/mapping') || key === 'defaultMapping')
        follow(COMPONENT + inner, place)
    }
    const ref = member(value, '$ref')
    if (typeof ref !== 'string' || !ref.startsWith(COMPONENT) || !valueAtRef(document, ref))
      continue
    // A subtype's reference to its base does not reach the other subtypes.
    if (/^\/components\/schemas\/[^/]+\/allOf\/\d+$/.test(pointer)) continue
    const [, , base = ''] = pointerKeys(ref)
    for (const heir of library.heirsOf(base)) follow(COMPONENT + heir, place)
  }
  return reached
}
