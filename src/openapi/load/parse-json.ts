import { isObject, type JsonObject, member } from '../../common/json.js'
import { outlineJson } from './json-outline.js'
import { type LoadLimits, limitExceeded } from './limits.js'
import type { FileText, Parsed } from './text.js'

export function parseJson(source: FileText, limits: LoadLimits): Parsed {
  const { keys: keysWritten, ends } = prescan(source, limits)
  let value: unknown
  try {
    value = JSON.parse(source.text)
  } catch (error) {
    // This throws the same error, with its location.
    outlineJson(source)
    throw error
  }
  keepVersionsAsText(value, source)
  const warnings = keysWritten === countKeys(value) ? [] : outlineJson(source).duplicates
  return { value, text: source, warnings, outline: () => outlineJson(source, ends).outline }
}

const [QUOTE, COLON, OPEN_BRACKET, CLOSE_BRACKET, OPEN_BRACE, CLOSE_BRACE] = [
  34, 58, 91, 93, 123, 125,
]

/** A container with more characters than this is outlined lazily, when a location in it is needed. */
const LARGE = 2000

/** Checks the nesting, counts the keys and finds the large containers, before anything is built. */
function prescan(
  source: FileText,
  limits: LoadLimits,
): { keys: number; ends: Map<number, number> } {
  const { text } = source
  const ends = new Map<number, number>()
  const open: number[] = []
  let keys = 0
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at)
    if (code < QUOTE) continue
    if (code === QUOTE) at = endOfString(text, at) - 1
    else if (code === COLON) keys++
    else if (code === CLOSE_BRACE || code === CLOSE_BRACKET) {
      const start = open.pop() ?? at
      if (at - start > LARGE) ends.set(start, at + 1)
    } else if ((code === OPEN_BRACE || code === OPEN_BRACKET) && open.push(at) > limits.depth)
      throw source.error(limitExceeded('depth', limits), at)
  }
  return { keys, ends }
}

function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); end > 0; end = text.indexOf('"', end + 1)) {
    let slashes = 0
    while (text[end - slashes - 1] === '\\') slashes++
    if (slashes % 2 === 0) return end + 1
  }
  return text.length
}

function countKeys(value: unknown): number {
  if (typeof value !== 'object' || value === null) return 0
  let count = 0
  if (Array.isArray(value)) for (const item of value) count += countKeys(item)
  else for (const key in value) count += 1 + countKeys((value as JsonObject)[key])
  return count
}

/** `"version": 1.10` means "1.10", which only the text still knows. */
function keepVersionsAsText(document: unknown, source: FileText): void {
  for (const path of [['swagger'], ['openapi'], ['overlay'], ['info', 'version']]) {
    const parent = path.slice(0, -1).reduce(member, document)
    const key = path.at(-1) ?? ''
    if (!isObject(parent) || typeof parent[key] !== 'number') continue
    let { outline } = outlineJson(source)
    for (const step of path) outline = outline.members?.get(step) ?? outline
    parent[key] = /:\s*([\w.+-]+)/.exec(source.text.slice(outline.offset))?.[1]
  }
}
