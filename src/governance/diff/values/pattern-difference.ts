import {
  CharSet,
  type Concatenation,
  DFA,
  type Element,
  FAIterators,
  JS,
  NFA,
  type NoParent,
  Words,
} from 'refa'

type Sequence = NoParent<Concatenation>

const OPTIONS = { maxCharacter: 0x10ffff }
const MAX_NODES = 4000

const ANY_TEXT: NoParent<Element> = {
  type: 'Quantifier',
  lazy: false,
  min: 0,
  max: Number.POSITIVE_INFINITY,
  alternatives: [
    {
      type: 'Concatenation',
      elements: [{ type: 'CharacterClass', characters: CharSet.all(OPTIONS.maxCharacter) }],
    },
  ],
}

/** What is known about the strings that match some patterns but not another. */
type Difference =
  { readonly isEmpty: true } | { readonly isEmpty: false; readonly example?: string }

const known = new Map<string, Difference>()

/** Compares patterns as automata. One with a lookaround or a backreference proves nothing. */
export function textOutside(outer: string, inner: readonly string[]): Difference {
  const key = JSON.stringify([outer, inner])
  const difference = known.get(key) ?? subtract(outer, inner)
  known.set(key, difference)
  return difference
}

function subtract(outer: string, inner: readonly string[]): Difference {
  const refused = automaton(outer)
  if (!refused) return { isEmpty: false }
  try {
    const complement = DFA.fromFA(refused, new DFA.LimitedNodeFactory(MAX_NODES))
    complement.complement()
    let rest = NFA.fromFA(complement)
    for (const allowed of inner.flatMap((pattern) => automaton(pattern) ?? [])) {
      rest = NFA.fromIntersection(rest, allowed, new NFA.LimitedNodeFactory(MAX_NODES))
    }
    const shortest = FAIterators.shortestWordSet(rest.transitionIterator())
    if (!shortest) return { isEmpty: true }
    return {
      isEmpty: false,
      example: Words.fromUnicodeToString(Words.pickMostReadableWord(shortest)),
    }
  } catch {
    // The automata grew too large.
    return { isEmpty: false }
  }
}

function automaton(source: string): NFA | undefined {
  try {
    const { expression } = JS.Parser.fromLiteral({ source, flags: 'u' }).parse({
      backreferences: 'throw',
    })
    const whole = expression.alternatives.map((one) => anchored(anchored(one, 'behind'), 'ahead'))
    return NFA.fromRegex(whole, OPTIONS, {}, new NFA.LimitedNodeFactory(MAX_NODES))
  } catch {
    return undefined
  }
}

/** An automaton matches whole strings, so `^` or `$` is dropped and a missing anchor becomes `.*`. */
function anchored({ elements }: Sequence, end: 'behind' | 'ahead'): Sequence {
  const outermost = end === 'behind' ? elements[0] : elements.at(-1)
  const others = end === 'behind' ? elements.slice(1) : elements.slice(0, -1)
  let edge: NoParent<Element>[] = outermost ? [ANY_TEXT, outermost] : [ANY_TEXT]
  if (outermost && isEdge(outermost, end)) edge = []
  else if (outermost?.type === 'Alternation') {
    edge = [
      {
        type: 'Alternation',
        alternatives: outermost.alternatives.map((one) => anchored(one, end)),
      },
    ]
  }
  return {
    type: 'Concatenation',
    elements: end === 'behind' ? [...edge, ...others] : [...others, ...edge.reverse()],
  }
}

/** The parser represents `^` and `$` as negative lookarounds for any character. */
function isEdge(element: NoParent<Element>, end: 'behind' | 'ahead'): boolean {
  if (element.type !== 'Assertion' || element.kind !== end || !element.negate) return false
  const [only, ...others] = element.alternatives.flatMap(({ elements }) => elements)
  return others.length === 0 && only?.type === 'CharacterClass' && only.characters.isAll
}
