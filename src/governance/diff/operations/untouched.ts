import { isBareRef, isObject, type JsonObject } from '../../../common/json.js'
import { valueAtRef } from '../../../common/json-pointer.js'
import { publishedMark } from '../../../openapi/marks.js'
import type { ListedOperation } from '../../../openapi/normalize/index.js'
import { COMPONENT, refName } from '../../../openapi/written.js'
import { type Both, both } from './exchange.js'
import type { Reading } from './message.js'

/** References may form a ring. */
const MAX_HOPS = 8

/** Whether a node is only a reference to a parameter, a response or the like. */
const isShared = (node: JsonObject): boolean =>
  isBareRef(node) && !`${node.$ref}`.startsWith(COMPONENT)

/** Tells the operations that are written alike in both documents, with all that they refer to. */
export function untouchedIn(
  readings: Both<Reading>,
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
      // One side may write out what the other refers to.
      const [left, right] = [written(base, 'base'), written(revision, 'revision')]
      return hops < MAX_HOPS && isAlike(left, right, hops + 1)
    }
    const keys = Object.keys(base)
    return (
      keys.length === Object.keys(revision).length &&
      keys.every(
        (key) => Object.hasOwn(revision, key) && isAlike(base[key], revision[key], hops),
      ) &&
      (typeof base.$ref !== 'string' || leadsAlike(base.$ref))
    )
  }

  const written = (node: JsonObject, side: keyof Both<Reading>): unknown =>
    isShared(node) ? valueAtRef(readings[side].document, `${node.$ref}`) : node

  function leadsAlike(ref: string): boolean {
    if (ref.startsWith(COMPONENT)) return readings.base.universe.isUnchanged(refName(ref))
    if (!known.has(ref)) {
      known.set(ref, false)
      const { base, revision } = both((side) => valueAtRef(readings[side].document, ref))
      known.set(ref, isAlike(base, revision))
    }
    return known.get(ref) === true
  }

  const sharesSetting = ['#/components/securitySchemes', '#/servers'].every(leadsAlike)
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
    return sharesSetting && isAlike(base, revision)
  }
}
