import { isObject, type JsonObject, member } from '../common/json.js'
import { childPointer, pointerKeys, refKeys, valueAtRef } from '../common/json-pointer.js'
import { Library } from '../openapi/import/schemas/library.js'
import type { Definitions } from '../openapi/written.js'

/** A place that was reached, and the place that it was reached from. */
export interface Reached {
  readonly value: unknown
  readonly pointer: string
  readonly from?: Reached
}

/**
 * All that some places of a document hold or refer to, each by the shortest way. Any text that
 * points to a component counts, which covers mappings and extensions. So do the schemas that a
 * discriminator may choose.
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
    reach(
      [section, name].reduce(childPointer, '/components'),
      member(member(document.components, section), name),
      from,
    )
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
        follow(`#/components/schemas/${inner}`, place)
    }
    if (
      !isObject(value) ||
      typeof value.$ref !== 'string' ||
      /^\/components\/schemas\/[^/]+\/allOf\/\d+$/.test(pointer)
    )
      continue
    // Through a schema that extends a base, its siblings are not reached.
    const base =
      value.$ref.startsWith('#/components/schemas/') && valueAtRef(document, value.$ref)
        ? pointerKeys(value.$ref)[2]
        : undefined
    for (const heir of base === undefined ? [] : library.heirsOf(base))
      follow(`#/components/schemas/${heir}`, place)
  }
  return reached
}
