import { invalidOption } from '../../common/error.js'
import { MAX_TIMER_MS } from '../../common/sleep.js'

/** Throws on a duration outside the range of `setTimeout`. */
export function checkWaits(owner: string, waits: Readonly<Record<string, number>>): void {
  for (const [name, ms] of Object.entries(waits)) {
    if (typeof ms === 'number' && ms >= 0 && ms <= MAX_TIMER_MS) continue
    throw invalidOption(
      `${owner} has "${name}" set to ${ms}. Give 0 to ${MAX_TIMER_MS} milliseconds.`,
    )
  }
}
