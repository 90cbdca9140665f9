import type { Case } from '../../openapi/sample/cases.js'
import { type Both, type Exchange, otherThan } from './exchange.js'
import type { Change, Example, Spot } from './finding.js'
import type { Slot } from './message.js'
import { POINTER } from './values/canonical.js'
import { type Located, stepsOf } from './values/comparer.js'
import { type GapKind, isNote, propertyLabel } from './values/gap.js'
import type { Side } from './values/universe.js'
import { wordsFor } from './values/wording.js'

/** The schemas of one field or body, before and after. */
export interface ValueSite {
  readonly slots: Both<Slot>
  readonly place: string
  /** Stands for `place` in ids. */
  readonly key?: string
  /** The whole message around a value. */
  example(value: unknown): Example | undefined
}

/** Found the other way round, these are only doubts, not changes to tell of. */
const UNTOLD: readonly GapKind[] = ['overlap', 'claimed', 'default', 'tag']

/** Reports what the receiver may refuse of what is sent and, as safe, what has changed the other way. */
export function compareValues(site: ValueSite, exchange: Exchange): void {
  const { comparer, sender, literal, report } = exchange
  const gapsFrom = (side: Side): Located[] =>
    comparer.gapsOf({
      sent: [site.slots[side].schema],
      taken: [site.slots[otherThan(side)].schema],
      mode: { text: site.slots[side].isText, literal: literal && side === sender },
    })
  const opposite = gapsFrom(otherThan(sender))
  const isErrorLost = opposite.some((found) => isErrorCode(found, exchange))
  const risks = gapsFrom(sender).map((found) => {
    const change = judge(found, site, exchange)
    // Like a new error status: a caller must be ready for errors that it does not know.
    const isNewError = isErrorCode(found, exchange) && !isErrorLost
    return isNewError
      ? { ...change, rule: 'response-error-added', level: 'warning' as const }
      : change
  })
  const others = opposite
    .filter(({ gap }) => !UNTOLD.includes(gap.kind))
    .map((found): Change => {
      const change = describe(found, site, { ...exchange, sender: otherThan(sender) })
      const isDropped = found.gap.kind === 'undeclared' && sender === 'revision'
      return isDropped ? { ...change, level: 'warning' } : change
    })

  const told = new Set<string>()
  const isBreaking = ({ level }: Change): boolean => level === 'breaking'
  const specific = (change: Change): number => (/required-property/.test(change.rule) ? 0 : 1)
  const rest = [...risks.filter((one) => !isBreaking(one)), ...others].sort(
    (a, b) => Number(a.level === 'safe') - Number(b.level === 'safe') || specific(a) - specific(b),
  )
  for (const change of [...risks.filter(isBreaking), ...rest]) {
    // One change is often seen from both sides, or by two rules.
    const topic = `${change.place} ${topicOf(change)}`
    if (isBreaking(change) || !told.has(topic)) report(change)
    told.add(topic)
  }
}

const topicOf = ({ rule, text }: Change): string =>
  /property-(added|removed|claimed)/.test(rule) ? 'property' : text

function judge(found: Located, site: ValueSite, exchange: Exchange): Change {
  const change = describe(found, site, exchange)
  const { breaks, value } = exchange.witnesses.evidenceOf(found)
  if (breaks)
    return {
      ...change,
      level: 'breaking',
      example: value === undefined ? undefined : site.example(value),
    }
  // A new property, or a new default, in what callers are sent asks nothing of them.
  const isHarmless =
    isNote(found.gap) &&
    exchange.sender === 'revision' &&
    ['undeclared', 'default'].includes(found.gap.kind)
  return isHarmless ? change : { ...change, level: 'warning' }
}

function describe(found: Located, site: ValueSite, { part, sender }: Exchange): Change {
  const { gap, verdict, trail } = found
  const steps = stepsOf(trail).map(({ step }) => step)
  const path =
    steps.map(({ label }) => label).join('') +
    (gap.property === undefined ? '' : propertyLabel(gap.property))
  const [rule, text] = wordsFor(gap, sender === 'base')
  const revised = sender === 'base' ? verdict.takenCase : verdict.sentCase
  return {
    rule: `${part}-${rule}`,
    level: 'safe',
    place: site.place + path,
    key: (site.key ?? site.place) + path,
    text: trail.pair.mode.partial ? `${text}, under a condition` : text,
    at: spotOf(revised, found) ?? site.slots.revision.at,
  }
}

/** The part of a schema that speaks of the gap's property or keyword, or else its innermost part. */
function spotOf(
  one: Case | undefined,
  { gap: { property, subject = '' } }: Located,
): Spot | undefined {
  const parts = (one?.parts ?? []).filter((part) => POINTER in part)
  const own = parts
    .map((part) => (property === undefined ? undefined : part.properties?.[property]))
    .find((inner) => typeof inner === 'object' && POINTER in inner)
  const part = own ?? parts.find((inner) => subject in inner) ?? parts.at(-1)
  return part
    ? { side: 'revision', pointer: (part as unknown as { [POINTER]: string })[POINTER] }
    : undefined
}

function isErrorCode({ gap, trail }: Located, { head, sender }: Exchange): boolean {
  if (!('status' in head) || head.status < 400 || sender === 'base') return false
  const path = stepsOf(trail)
    .map(({ step }) => step.label)
    .join('')
  return gap.kind === 'value'
    ? path === '.code'
    : gap.kind === 'alternative' && path === '' && /^code=/.test(gap.subject ?? '')
}
