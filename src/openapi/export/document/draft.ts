import { setMember } from '../../../common/json.js'
import { mapValues } from '../../../common/map-values.js'
import type { OpenApiFields } from '../../../contract/annotations.js'

/**
 * An OpenAPI object under construction. A field may be `undefined`, and a schema is still a
 * `SchemaNode`, because what becomes a component is known only once every route has been seen.
 */
export type Draft = Record<string, unknown>

export function isDraft(value: unknown): value is Draft {
  if (typeof value !== 'object' || value === null) return false
  const prototype = Object.getPrototypeOf(value)
  return prototype === null || Object.getPrototypeOf(prototype) === null
}

export function omit<T extends object>(record: T, keys: readonly string[]): T {
  const kept: Draft = {}
  for (const key of Object.keys(record)) {
    if (!keys.includes(key)) setMember(kept, key, record[key as keyof T])
  }
  return kept as T
}

/** Leaves out a list or a map that has nothing in it. */
export function unlessEmpty<T extends object>(collection: T): T | undefined {
  return Object.keys(collection).length > 0 ? collection : undefined
}

/** Adds an `openapi` option's fields. Objects merge, and any other value replaces Tenon's. */
export function withFields(draft: Draft, fields: OpenApiFields | undefined): Draft {
  if (!fields) return draft
  const merged = mapValues(fields, (given, key) => {
    const own = draft[key]
    if (isDraft(own) && isDraft(given) && !own.$ref) return withFields(own, given)
    if (key !== 'parameters' || !Array.isArray(own) || !Array.isArray(given)) return given
    return mergeParameters(own, given)
  })
  return { ...draft, ...merged }
}

function mergeParameters(own: readonly Draft[], given: readonly Draft[]): Draft[] {
  const merged = new Map<string, Draft>()
  for (const parameter of [...own, ...given]) {
    const key = `${parameter.$ref} ${parameter.in} ${parameter.name}`
    merged.set(key, withFields(merged.get(key) ?? {}, parameter))
  }
  return [...merged.values()]
}

/** A copy as plain JSON, with values in wire form. `replace` is called for class instances. */
export function toJson(value: unknown, replace?: (instance: object) => unknown): unknown {
  if (typeof value === 'bigint') return `${value}`
  if (typeof value === 'function') return undefined
  if (typeof value !== 'object' || value === null) return value
  if (Array.isArray(value)) return value.map((item) => toJson(item, replace) ?? null)
  if (!isDraft(value)) return replace?.(value) ?? (value as Partial<Date>).toJSON?.()
  const entries = Object.entries(value).map(([key, inner]) => [key, toJson(inner, replace)])
  return Object.fromEntries(entries.filter(([, inner]) => inner !== undefined))
}
