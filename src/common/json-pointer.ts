import { member } from './json.js'

/** Extends a JSON Pointer by one key. */
export function childPointer(pointer: string, key: string | number): string {
  const isPlain = typeof key === 'number' || !(key.includes('/') || key.includes('~'))
  if (isPlain) return `${pointer}/${key}`
  return `${pointer}/${key.replaceAll('~', '~0').replaceAll('/', '~1')}`
}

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

/** What a `$ref` of the form `#/a/b` points to. */
export function valueAtRef(document: unknown, ref: string): unknown {
  return pointerKeys(percentDecode(ref)).reduce(member, document)
}
