import { EVENT_ID, type Event } from 'js-yaml'
import type { Fault } from './file-error.js'
import { type Budget, limitExceeded, weightOf } from './limits.js'
import type { FileText } from './text.js'

/** The size of a value with its aliases expanded. `open` while it is still being read. */
interface Extent {
  size: number
  height: number
  open: boolean
}

/** Rejects alias bombs before the document is built. Returns whether there are any aliases. */
export function checkAliases(events: readonly Event[], source: FileText, budget: Budget): boolean {
  const { limits } = budget
  const anchors = new Map<string, Extent>()
  const stack: Extent[] = []
  let found = false
  for (const event of events) {
    let done: Extent | undefined
    if (event.type === EVENT_ID.POP) done = stack.pop()
    else if (event.type === EVENT_ID.DOCUMENT) stack.push({ size: 0, height: 0, open: true })
    else if (event.type === EVENT_ID.ALIAS) {
      const name = source.text.slice(event.anchorStart, event.anchorEnd)
      const at = event.anchorStart - 1
      found = true
      done = anchors.get(name)
      if (done?.open) throw source.error(containsItself(name), at)
      budget.expansion -= done?.size ?? 0
      if (budget.expansion < 0) throw source.error(limitExceeded('expansion', limits), at)
      const depth = stack.length - 1 + (done?.height ?? 0)
      if (depth > limits.depth) throw source.error(limitExceeded('depth', limits), at)
    } else {
      const extent = { size: 1, height: 1, open: true }
      if (event.anchorStart >= 0) {
        anchors.set(source.text.slice(event.anchorStart, event.anchorEnd), extent)
      }
      if (event.type === EVENT_ID.SCALAR) {
        extent.size = weightOf(event.valueEnd - event.valueStart)
        extent.height = 0
        done = extent
      } else if (stack.push(extent) - 1 > limits.depth) {
        throw source.error(limitExceeded('depth', limits), event.start)
      }
    }
    const parent = stack.at(-1)
    if (!done || !parent) continue
    done.open = false
    parent.size += done.size
    parent.height = Math.max(parent.height, done.height + 1)
  }
  return found
}

function containsItself(name: string): Fault {
  return {
    code: 'ALIAS_LOOP',
    reason: `The alias *${name} is inside the value it names, so it would expand for ever.`,
    remedy: 'Use a $ref for a recursive schema.',
  }
}
