import { once } from '../../../common/once.js'

/** An object whose members are each made when they are first read. */
export function lazyMembers<Value>(
  makers: Readonly<Record<string, () => Value>>,
): Readonly<Record<string, Value>> {
  const members: Record<string, Value> = {}
  for (const [name, make] of Object.entries(makers)) {
    Object.defineProperty(members, name, { get: once(make), enumerable: true })
  }
  return members
}
