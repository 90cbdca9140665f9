import { percentDecode, pointerKeys } from '../../../common/json-pointer.js'
import type { Place } from './resolver.js'

export const isComponentName = (name: string): boolean => /^[\w.-]+$/.test(name)

/** Keys and folders that say where something is kept, not what it is. */
const FILLER =
  /^(components|schemas?|definitions|\$defs|properties|paths|content|responses|_?index|\w+\/[\w.+*-]+)$/

/** The name that an object goes by where it is written: its key, or else its file's name. */
export function naturalName({ pointer, source }: Place): string {
  return pointerKeys(pointer).at(-1) ?? fileWords(source.url).at(-1) ?? ''
}

/**
 * Gives an object a name that is legal and not yet taken: its own where it has one (`Tag`), else one
 * that tells its place (`PetOwner`). On a clash, its surroundings are added, and lastly a number.
 */
export function allocateName(place: Place, taken: Set<string>): string {
  const keys = pointerKeys(place.pointer)
  const owner = keys.findLastIndex((key) => /^(schemas|definitions|\$defs)$/.test(key))
  const files = fileWords(place.source.url)
  const isInner = keys.some((key) => /^(properties|items|(all|any|one)Of)$/.test(key))
  const words = [...files, ...keys]
  let start = owner >= 0 && owner < keys.length - 1 ? files.length + owner + 1 : files.length
  if (keys.length === 0 || (owner < 0 && isInner && FILLER.test(keys[0] ?? ''))) start--

  const own = spell(words.slice(start), start === words.length - 1)
  const context = words.slice(0, start).filter((word) => !FILLER.test(word))
  const first = own || spell(context.splice(-1), true) || 'Schema'
  const candidates = [first, spell([...context.slice(-1), first], true)]
  let name = candidates.find((candidate) => !taken.has(candidate))
  for (let count = 2; name === undefined; count++) {
    if (!taken.has(`${first}${count}`)) name = `${first}${count}`
  }
  taken.add(name)
  return name
}

function spell(words: readonly string[], keepFiller: boolean): string {
  const parts = words
    .filter((word) => (keepFiller ? !/^_?index$/.test(word) : !FILLER.test(word)))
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
