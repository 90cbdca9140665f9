import { isBareRef, isObject, type JsonObject } from '../../../common/json.js'
import { valueAtRef } from '../../../common/json-pointer.js'
import { publishedMark } from '../../../openapi/marks.js'
import type { ListedOperation } from '../../../openapi/normalize/index.js'
import { COMPONENT, refName } from '../../../openapi/written.js'
import { type Both, both } from './exchange.js'
import type { DocumentSide } from './message.js'

/** References may be circular. */
const MAX_HOPS = 8

/** Whether a node is only a reference to a parameter, a response or the like. */
const isShared = (node: JsonObject): boolean =>
  isBareRef(node) && !`${node.$ref}`.startsWith(COMPONENT)

/** Returns a test for operations that are identical in both documents, including all they refer to. */
export function unchangedTest(
  sides: Both<DocumentSide>,
): (operations: Both<ListedOperation>) => boolean {
  const known = new Map<string, boolean>()

  function isAlike(base: unknown, revision: unknown, hops = 0): boolean {
    if (Array.isArray(base) && Array.isArray(revision)) {
      return (
        base.length === revision.length && base.every((one, at) => isAlike(one, revision[at], hops))
      )
    }
    if (!isObject(base) || !isObject(revision)) return base === revision
    if (base.$ref !== revision.$ref && [base, revision].some(isShared)) {
      // One side may inline what the other refers to.
      const [left, right] = [written(base, 'base'), written(revision, 'revision')]
      return hops < MAX_HOPS && isAlike(left, right, hops + 1)
    }
    const keys = Object.keys(base)
    return (
      keys.length === Object.keys(revision).length &&
      keys.every(
        (key) => Object.hasOwn(revision, key) && isAlike(base[key], revision[key], hops),
      ) &&
      (typeof base.$ref !== 'string' || hasSameTarget(base.$ref))
    )
  }

  const written = (node: JsonObject, side: keyof Both<DocumentSide>): unknown =>
    isShared(node) ? valueAtRef(sides[side].document, `${node.$ref}`) : node

  function hasSameTarget(ref: string): boolean {
    if (ref.startsWith(COMPONENT)) return sides.base.pool.isUnchanged(refName(ref))
    if (!known.has(ref)) {
      known.set(ref, false)
      const { base, revision } = both((side) => valueAtRef(sides[side].document, ref))
      known.set(ref, isAlike(base, revision))
    }
    return known.get(ref) === true
  }

  const hasSameGlobals = ['#/components/securitySchemes', '#/servers'].every(hasSameTarget)
  return (operations) => {
    const { base, revision } = both((side) => {
      const { path, operation, pathItem, security } = operations[side]
      return [
        path,
        operation,
        pathItem.parameters,
        pathItem.servers,
        publishedMark(pathItem),
        security,
      ]
    })
    return hasSameGlobals && isAlike(base, revision)
  }
}
