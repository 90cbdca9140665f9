import { isObject, type JsonObject, member, objectsIn, setMember } from '../../../common/json.js'
import { valueAtRef } from '../../../common/json-pointer.js'
import { type Kind, kindNamed } from '../document/grammar.js'
import { walk } from '../document/walk.js'

/**
 * Without a mapping, a discriminator's tag is a schema's name. This writes down the tags of schemas
 * that were renamed, so that what travels stays the same. `renamed` maps a `$ref` to the old name.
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
    if (at.kind !== kindNamed('schema')) return
    for (const [, option] of objectsIn(node.oneOf ?? node.anyOf)) keep(node, option.$ref)
  })
  for (const ref of renamed.keys()) {
    // A set visits what is added to it meanwhile, so this climbs through every ancestor.
    const lineage = new Set([valueAtRef(document, ref)])
    for (const schema of lineage) {
      if (!member(schema, 'oneOf') && !member(schema, 'anyOf')) keep(schema, ref)
      for (const [, base] of objectsIn(member(schema, 'allOf'))) {
        lineage.add(typeof base.$ref === 'string' ? valueAtRef(document, base.$ref) : base)
      }
    }
  }
}
