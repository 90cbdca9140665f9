export type JsonObject = Record<string, unknown>

/** The types of JSON. An integer is a number. */
export const VALUE_TYPES = ['object', 'array', 'string', 'number', 'boolean', 'null'] as const

export type ValueType = (typeof VALUE_TYPES)[number]

export function typeOf(value: unknown): ValueType {
  return value === null ? 'null' : Array.isArray(value) ? 'array' : (typeof value as ValueType)
}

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

/** The members of an object, or the items of a list with numbers as keys. A scalar has none. */
export function entriesOf(value: unknown): [key: string | number, value: unknown][] {
  if (Array.isArray(value)) return [...value.entries()]
  return isObject(value) ? Object.entries(value) : []
}

export const asList = (value: unknown): unknown[] => (Array.isArray(value) ? value : [value])

export const isExtension = (key: string): boolean => key.startsWith('x-')
