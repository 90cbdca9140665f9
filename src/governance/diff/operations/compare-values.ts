import { END_EVENT } from '../../../wire/stream/frames.js'
import type { Change } from '../findings/finding.js'
import type { Located } from '../values/comparer.js'
import type { GapKind } from '../values/gap.js'
import { isContradictory } from '../values/scalar-rules.js'
import type { Side } from '../values/universe.js'
import { type ComparedValue, describeGap, pathOf } from './describe-gap.js'
import { type Exchange, otherThan } from './exchange.js'

/** Found from the receiver's side, these are only doubts, not changes to tell of. */
const UNTOLD: readonly GapKind[] = ['overlap', 'claimed', 'default', 'tag']

/** Reports what the receiver may refuse of what is sent, and what has changed the other way. */
export function compareValues(target: ComparedValue, exchange: Exchange): void {
  const { comparer, sender, literal, report } = exchange
  const gapsFrom = (side: Side): Located[] =>
    comparer.gapsOf({
      sent: [target.slots[side].schema],
      taken: [target.slots[otherThan(side)].schema],
      mode: {
        text: target.slots[side].isText,
        literal: literal && side === sender,
        guardsMembers: side === 'base' && side === sender,
      },
    })
  const opposite = gapsFrom(otherThan(sender)).filter(({ gap }) => !UNTOLD.includes(gap.kind))
  const isErrorLost = opposite.some((found) => isErrorCode(found, exchange))
  const risks = gapsFrom(sender).map((found): Change => {
    const change = weighRisk(found, target, exchange)
    // As with a new error status, a caller must be ready for errors that it does not know.
    const isNewError = isErrorCode(found, exchange) && !isErrorLost
    return isNewError ? { ...change, rule: 'response-error-added', level: 'warning' } : change
  })
  const changes = [...risks, ...opposite.map((found) => weighOpposite(found, target, exchange))]
  for (const change of withoutEchoes(changes)) report(change)
}

function weighRisk(found: Located, target: ComparedValue, exchange: Exchange): Change {
  const { gap, verdict } = found
  const change = describeGap(found, target, exchange)
  if (exchange.sender === 'revision') {
    // A new property or default in what callers are sent asks nothing of them.
    if (gap.kind === 'undeclared' || gap.kind === 'default') return change
    // No caller can have relied on a rule that no value met.
    if (verdict.takenCase && isContradictory(verdict.takenCase))
      return { ...change, level: 'warning' }
  }
  const { breaks, value } = exchange.witnesses.evidenceOf(found)
  if (!breaks) return { ...change, level: 'warning' }
  return {
    ...change,
    level: 'breaking',
    example: value === undefined ? undefined : target.example(value),
  }
}

/** That less is sent, or more is taken, is safe unless callers lose something that they read. */
function weighOpposite(found: Located, target: ComparedValue, exchange: Exchange): Change {
  const {
    gap,
    verdict: { sentCase, takenCase },
  } = found
  const change = describeGap(found, target, { ...exchange, sender: otherThan(exchange.sender) })
  if (exchange.sender === 'base') return change
  if (gap.kind === 'undeclared' || gap.kind === 'forbidden') return { ...change, level: 'warning' }
  // A stream that promised a final value must still end with one.
  if (gap.kind === 'alternative' && gap.subject === `{ ${END_EVENT} }`)
    return { ...change, level: 'breaking', text: 'no longer ends with a final value' }
  if (!takenCase || !isContradictory(takenCase) || isContradictory(sentCase)) return change
  const text = `${change.text}, so that no value is valid and none can be sent`
  return { ...change, rule: `${exchange.part}-contradiction`, level: 'breaking', text }
}

/** One change is often seen from both sides, or by two rules. The gravest and most precise is kept. */
function withoutEchoes(changes: readonly Change[]): Change[] {
  const rank = ({ level, rule }: Change): number =>
    level === 'breaking' ? 0 : level === 'warning' ? 1 : rule.includes('required-property') ? 2 : 3
  const told = new Set<string>()
  return changes
    .toSorted((a, b) => rank(a) - rank(b))
    .filter(({ place, rule, text }) => {
      const topic = `${place} ${/property-(added|removed|claimed)/.test(rule) ? 'exists' : text}`
      return !told.has(topic) && told.add(topic)
    })
}

/** Whether a gap is an error's `code`, which one side has and the other does not. */
function isErrorCode(found: Located, { head, sender }: Exchange): boolean {
  if (!('status' in head) || head.status < 400 || sender === 'base') return false
  const { kind, subject = '' } = found.gap
  if (kind === 'value') return pathOf(found) === '.code'
  return kind === 'alternative' && pathOf(found) === '' && subject.startsWith('code=')
}
