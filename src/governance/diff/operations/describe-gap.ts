import type { Case } from '../../../sampling/cases.js'
import type { Change, Example } from '../findings/finding.js'
import { pointerOf } from '../values/canonical.js'
import { type Located, stepsOf } from '../values/comparer.js'
import { type Gap, propertyLabel } from '../values/gap.js'
import { wordsFor } from '../values/wording.js'
import type { Both, Exchange } from './exchange.js'
import type { Slot } from './message.js'

/** The schemas of one field or body, before and after. */
export interface ComparedValue {
  readonly slots: Both<Slot>
  readonly place: string
  /** Stands for `place` in ids. */
  readonly key?: string
  /** The whole message around a value. */
  example(value: unknown): Example | undefined
}

/** Where in the value a gap lies, such as `.items[].name`. */
export function pathOf({ gap: { property }, trail }: Located): string {
  const labels = stepsOf(trail).map(({ step }) => step.label)
  return labels.join('') + (property === undefined ? '' : propertyLabel(property))
}

/** A gap as a change, which is safe until it has been weighed. */
export function describeGap(
  found: Located,
  target: ComparedValue,
  { part, sender }: Exchange,
): Change {
  const { gap, verdict, trail } = found
  const path = pathOf(found)
  const [rule, text] = wordsFor(gap, sender === 'base')
  const pointer = pointerIn(sender === 'base' ? verdict.takenCase : verdict.sentCase, gap)
  return {
    rule: `${part}-${rule}`,
    level: 'safe',
    place: target.place + path,
    key: (target.key ?? target.place) + path,
    text: trail.pair.mode.partial ? `${text}, under a condition` : text,
    at: pointer === undefined ? target.slots.revision.at : { side: 'revision', pointer },
  }
}

/** Where a schema describes the gap's property or keyword, or else where its innermost part is. */
function pointerIn(one: Case | undefined, { property, subject = '' }: Gap): string | undefined {
  const parts = one?.parts ?? []
  const candidates = [
    ...parts.map((part) => (property === undefined ? undefined : part.properties?.[property])),
    ...parts.filter((part) => Object.hasOwn(part, subject)),
    ...parts.toReversed(),
  ]
  return candidates.map(pointerOf).find((pointer) => pointer !== undefined)
}
