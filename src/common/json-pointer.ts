import { member } from './json.js'

/** Extends a JSON Pointer by one key. */
export function childPointer(pointer: string, key: string | number): string {
  const isPlain = typeof key === 'number' || !(key.includes('/') || key.includes('~'))
  if (isPlain) return `${pointer}/${key}`
  return `${pointer}/${key.replaceAll('~', '~0').replaceAll('/', '~1')}`
}

/** The keys of a JSON Pointer, unescaped. Whatever precedes the first slash, such as `#`, is dropped. */
export function pointerKeys(pointer: string): string[] {
  const tokens = pointer.split('/').slice(1)
  if (!pointer.includes('~')) return tokens
  return tokens.map((token) => token.replaceAll('~1', '/').replaceAll('~0', '~'))
}

/** A pointer as a `$ref` within the document. */
export function pointerToRef(pointer: string): string {
  return `#${pointer.replace(/[^\w~/.$@:+,;=!&'()*\u0080-\uffff-]/g, encodeURIComponent)}`
}

/** Undoes percent-encoding, except in text such as `100%` whose author never applied it. */
export function percentDecode(text: string): string {
  if (!text.includes('%')) return text
  try {
    return decodeURIComponent(text)
  } catch {
    return text
  }
}

/** The keys of a `$ref` of the form `#/a/b`. */
export const refKeys = (ref: string): string[] => pointerKeys(percentDecode(ref))

/** What a `$ref` of the form `#/a/b` points to. */
export function valueAtRef(document: unknown, ref: string): unknown {
  return refKeys(ref).reduce(member, document)
}

/** The end of a chain of `$ref`s, or the value itself. A broken reference is left as it is. */
export function followRefs(document: unknown, value: unknown, hops = 16): unknown {
  const ref = member(value, '$ref')
  const target = typeof ref === 'string' && hops > 0 ? valueAtRef(document, ref) : undefined
  return target === undefined ? value : followRefs(document, target, hops - 1)
}

/** Pointer keys as a path into a value, in which the position of a list item is a number. */
export function pathIn(value: unknown, keys: readonly string[]): (string | number)[] {
  let parent = value
  return keys.map((key) => {
    const step = Array.isArray(parent) ? Number(key) : key
    parent = member(parent, key)
    return step
  })
}
