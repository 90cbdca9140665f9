import { TenonError } from '../../../common/error.js'
import { isObject } from '../../../common/json.js'
import { valueAtRef } from '../../../common/json-pointer.js'
import type { NormalizedDocument, Reference } from './model.js'

/**
 * The parameter, response, body, header, path item or other object that a Reference Object stands
 * for; anything else is returned as it is. A `summary` or `description` beside the `$ref` wins.
 */
export function resolveReference<Target extends object>(
  document: NormalizedDocument,
  node: Target | Reference,
): Target {
  if (!('$ref' in node)) return node
  const chain = referenceChain(document, node)
  const siblings = chain.slice(0, -1).reverse().flatMap(Object.entries)
  const overrides = siblings.filter(([key]) => key !== '$ref')
  const target = chain.at(-1) as Target
  return overrides.length === 0 ? target : { ...target, ...Object.fromEntries(overrides) }
}

/** The object at the end of a chain of references. It is never a copy, so callers can change it. */
export function definitionOf<Node extends object>(document: object, node: Node): Node {
  return referenceChain(document, node).at(-1) as Node
}

function referenceChain(document: object, node: object): object[] {
  const chain = [node]
  for (let at: unknown = node; isObject(at) && typeof at.$ref === 'string'; ) {
    const target = valueAtRef(document, at.$ref)
    if (!isObject(target) || chain.includes(target)) {
      const message = `The $ref "${at.$ref}" leads to no definition. Correct it, or add what it points to.`
      throw new TenonError('UNRESOLVED_REF', message)
    }
    chain.push(target)
    at = target
  }
  return chain
}
