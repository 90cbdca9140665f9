import { percentDecode, pointerKeys } from '../../../common/json-pointer.js'
import type { Place } from './resolver.js'

export const isComponentName = (name: string): boolean => /^[\w.-]+$/.test(name)

/** Keys and folders that say where something is stored, not what it is. */
const STRUCTURAL =
  /^(components|schemas?|definitions|\$defs|properties|paths|content|responses|_?index|\w+\/[\w.+*-]+)$/

/** An object's name in its source: its key, or else its file's name. */
export function naturalName({ pointer, source }: Place): string {
  return pointerKeys(pointer).at(-1) ?? fileWords(source.url).at(-1) ?? ''
}

/**
 * Picks a legal, unused name for an object: its own if it has one (`Tag`), else one made from its
 * path (`PetOwner`). On a clash, adds the enclosing key or folder, or failing that a number.
 */
export function allocateName(place: Place, taken: Set<string>): string {
  const keys = pointerKeys(place.pointer)
  const owner = keys.findLastIndex((key) => /^(schemas|definitions|\$defs)$/.test(key))
  const files = fileWords(place.source.url)
  const isInner = keys.some((key) => /^(properties|items|(all|any|one)Of)$/.test(key))
  const words = [...files, ...keys]
  let start = owner >= 0 && owner < keys.length - 1 ? files.length + owner + 1 : files.length
  if (keys.length === 0 || (owner < 0 && isInner && STRUCTURAL.test(keys[0] ?? ''))) start--

  const own = joinWords(words.slice(start), start === words.length - 1)
  const context = words.slice(0, start).filter((word) => !STRUCTURAL.test(word))
  const first = own || joinWords(context.splice(-1), true) || 'Schema'
  const candidates = [first, joinWords([...context.slice(-1), first], true)]
  let name = candidates.find((candidate) => !taken.has(candidate))
  for (let count = 2; name === undefined; count++) {
    if (!taken.has(`${first}${count}`)) name = `${first}${count}`
  }
  taken.add(name)
  return name
}

function joinWords(words: readonly string[], keepStructural: boolean): string {
  const parts = words
    .filter((word) => (keepStructural ? !/^_?index$/.test(word) : !STRUCTURAL.test(word)))
    .map((word) => word.normalize('NFKD').replace(/\p{M}/gu, ''))
    .map((word) => word.replace(/[^\w.-]+/g, '_').replace(/^_+|_+$/g, ''))
  if (parts.length === 1) return parts.join('')
  return parts.map((part) => part.charAt(0).toUpperCase() + part.slice(1)).join('')
}

/** The folders and the name of a file, without its extension. */
function fileWords(url: string): string[] {
  const path = new URL(url).pathname.replace(/(\.schema)?\.\w+$/, '')
  return path.split('/').filter(Boolean).map(percentDecode)
}
