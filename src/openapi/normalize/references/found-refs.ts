import { isObject, type JsonObject } from '../../../common/json.js'
import { childPointer } from '../../../common/json-pointer.js'
import { baseInside, type Position } from '../document/walk.js'
import type { Place, Source } from './resolver.js'

/** Text that points elsewhere: a `$ref`, a `$dynamicRef`, or a discriminator's mapping. */
export interface FoundRef {
  /** The object that has the reference, under `key`. */
  readonly holder: JsonObject
  readonly key: string
  readonly ref: string
  /** The holder's place, with the kind that the target must be. */
  readonly from: Place
  /** A mapping may give a schema's name in place of a reference. */
  readonly isMapping: boolean
}

/** Adds the references that one object makes to a list. */
export function collectRefs(
  node: JsonObject,
  at: Position,
  source: Source,
  refs: FoundRef[],
): void {
  const isSchema = at.kind.name === 'schema'
  const add = (holder: JsonObject, key: string, pointer: string): void => {
    const ref = holder[key]
    if (typeof ref !== 'string') return
    const base = isSchema ? baseInside(node, at.base) : at.base
    const from = { source, value: holder, kind: at.kind, pointer, base }
    refs.push({ holder, key, ref, from, isMapping: holder !== node })
  }
  add(node, '$ref', at.pointer)
  if (!isSchema) return
  add(node, '$dynamicRef', at.pointer)
  const { discriminator } = node
  if (!isObject(discriminator)) return
  const pointer = `${at.pointer}/discriminator`
  add(discriminator, 'defaultMapping', pointer)
  const { mapping } = discriminator
  if (!isObject(mapping)) return
  for (const tag of Object.keys(mapping)) add(mapping, tag, `${pointer}/mapping`)
}

export const pointerOfRef = (reference: FoundRef): string =>
  childPointer(reference.from.pointer, reference.key)
