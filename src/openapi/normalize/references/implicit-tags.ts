import { isObject, type JsonObject, member, objectsIn, setMember } from '../../../common/json.js'
import { valueAtRef } from '../../../common/json-pointer.js'
import { reachable } from '../../../common/reachable.js'
import { alternativesOf, isUnion } from '../../../schema/json-schema/combinators.js'
import type { Kind } from '../document/grammar.js'
import { walk } from '../document/walk.js'

/**
 * Without a mapping, a discriminator's tag is a schema's name. This adds a mapping for each renamed
 * schema, so that the tags on the wire stay the same. `renamed` maps a `$ref` to the old name.
 */
export function keepImplicitTags(
  document: JsonObject,
  kind: Kind,
  renamed: ReadonlyMap<string, string>,
): void {
  if (renamed.size === 0) return
  const keep = (parent: unknown, ref: unknown): void => {
    const discriminator = member(parent, 'discriminator')
    const tag = renamed.get(String(ref))
    if (tag === undefined || !isObject(parent) || !isObject(discriminator)) return
    const mapping = isObject(discriminator.mapping) ? { ...discriminator.mapping } : {}
    if (Object.hasOwn(mapping, tag) || Object.values(mapping).includes(ref)) return
    setMember(mapping, tag, ref)
    parent.discriminator = { ...discriminator, mapping }
  }

  walk({ value: document, kind, pointer: '', base: 'file:///' }, (node, at) => {
    if (at.kind.name !== 'schema') return
    for (const [, option] of objectsIn(alternativesOf(node))) keep(node, option.$ref)
  })
  for (const ref of renamed.keys()) {
    const ancestors = reachable([valueAtRef(document, ref)], (schema) =>
      objectsIn(member(schema, 'allOf')).map(([, base]) =>
        typeof base.$ref === 'string' ? valueAtRef(document, base.$ref) : base,
      ),
    )
    for (const schema of ancestors) if (!isUnion(Object(schema))) keep(schema, ref)
  }
}
