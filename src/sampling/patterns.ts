import { type CharSet, type Concatenation, type Element, JS, type NoParent } from 'refa'
import { unicodePattern } from '../schema/json-schema/pattern.js'
import type { Random } from './random.js'

type Node = NoParent<Element | Concatenation>

/** In order of preference: a character is taken from the first of these that its class allows. */
const ALPHABETS = ['abcdefghijklmnopqrstuvwxyz0123456789', 'ABCDEFGHIJKLMNOPQRSTUVWXYZ', '-_.:/+ ']

const parsed = new Map<string, Node | undefined>()

function parse(pattern: string): Node | undefined {
  if (!parsed.has(pattern)) {
    try {
      const parser = JS.Parser.fromLiteral({
        source: unicodePattern(pattern) ?? pattern,
        flags: 'u',
      })
      const { expression } = parser.parse({ assertions: 'ignore', backreferences: 'unknown' })
      parsed.set(pattern, { type: 'Alternation', alternatives: expression.alternatives })
    } catch {
      parsed.set(pattern, undefined)
    }
  }
  return parsed.get(pattern)
}

/**
 * Text that is likely to match a pattern, and to be about `length` long. Lookarounds and
 * backreferences are not followed, so the caller checks it.
 */
export function textMatching(pattern: string, length: number, random: Random): string | undefined {
  const root = parse(pattern)
  if (!root) return undefined
  let spare = length - shortest(root)

  function write(node: Node): string {
    if (node.type === 'CharacterClass') return characterOf(node.characters, random)
    if (node.type === 'Concatenation') return node.elements.map(write).join('')
    if (node.type === 'Unknown' || node.type === 'Assertion' || node.alternatives.length === 0)
      return ''
    const once = (): string => write(random.pick(node.alternatives))
    if (node.type === 'Alternation') return once()
    const each = Math.max(1, Math.min(...node.alternatives.map(shortest)))
    const most = Math.min(node.max - node.min, Math.max(0, Math.floor(spare / each)))
    const extra = random.fraction() < 0.5 ? most : random.between(0, most)
    spare -= extra * each
    return Array.from({ length: node.min + extra }, once).join('')
  }
  return write(root)
}

function shortest(node: Node): number {
  if (node.type === 'CharacterClass') return 1
  if (node.type === 'Unknown' || node.type === 'Assertion') return 0
  if (node.type === 'Concatenation')
    return node.elements.reduce((sum, one) => sum + shortest(one), 0)
  const least = node.alternatives.length > 0 ? Math.min(...node.alternatives.map(shortest)) : 0
  return node.type === 'Quantifier' ? least * node.min : least
}

function characterOf(set: CharSet, random: Random): string {
  // Now and then a later alphabet is used, as a lookahead may ask for a capital or a sign.
  for (const alphabet of random.fraction() < 0.8 ? ALPHABETS : random.shuffled(ALPHABETS)) {
    const allowed = [...alphabet].filter((character) => set.has(character.charCodeAt(0)))
    if (allowed.length > 0) return random.pick(allowed)
  }
  const range = set.ranges.find(({ max }) => max > 32) ?? set.ranges[0]
  return range ? String.fromCodePoint(Math.min(range.max, Math.max(range.min, 33))) : ''
}
