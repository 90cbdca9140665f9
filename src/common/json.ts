export type JsonObject = Record<string, unknown>

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

/** Whether an object is a `$ref` and nothing else. */
export function isBareRef(value: unknown): boolean {
  return isObject(value) && typeof value.$ref === 'string' && Object.keys(value).length === 1
}

/** An own member of an object or a list, so that `constructor` is a name like any other. */
export function member(parent: unknown, key: string): unknown {
  if (typeof parent !== 'object' || parent === null || !Object.hasOwn(parent, key)) return undefined
  return (parent as JsonObject)[key]
}

/** Sets an own member, even one named `__proto__`. */
export function setMember(parent: JsonObject, key: string, value: unknown): void {
  if (key !== '__proto__') parent[key] = value
  else {
    const descriptor = { value, enumerable: true, writable: true, configurable: true }
    Object.defineProperty(parent, key, descriptor)
  }
}

/** Removes the chosen members from an object, and returns them as another. */
export function extract(parent: JsonObject, chosen: (key: string) => boolean): JsonObject {
  const taken: JsonObject = {}
  for (const key of Object.keys(parent).filter(chosen)) {
    setMember(taken, key, parent[key])
    delete parent[key]
  }
  return taken
}

/** The members of a map or a list that are objects, with their keys. */
export function objectsIn(parent: unknown): [string, JsonObject][] {
  return Object.entries(parent ?? {}).filter((entry): entry is [string, JsonObject] =>
    isObject(entry[1]),
  )
}

export const asList = (value: unknown): unknown[] => (Array.isArray(value) ? value : [value])

export const isExtension = (key: string): boolean => key.startsWith('x-')
