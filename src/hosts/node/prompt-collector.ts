// The garbage collector does not know that a small object stands for a large file, and in a quiet
// process may not run for hours.

const FIRST_DELAY_MS = 2000
const MAX_DELAY_MS = 60_000

/** More external memory than V8 lets pass without a collection. It is never touched, so not resident. */
const PRESSURE_BYTES = 2 ** 27

let timer: NodeJS.Timeout | undefined
let delayMs = 0

/** Asks for a collection soon, and then ever more rarely for as long as one is needed. */
export function promptCollector(isNeeded: () => boolean): void {
  if (timer && delayMs === FIRST_DELAY_MS) return
  clearTimeout(timer)
  schedule(isNeeded, FIRST_DELAY_MS)
}

function schedule(isNeeded: () => boolean, ms: number): void {
  delayMs = ms
  timer = setTimeout(() => {
    timer = undefined
    if (!isNeeded()) return
    try {
      Buffer.allocUnsafeSlow(PRESSURE_BYTES)
    } catch {
      // Before it gives up on an allocation, V8 collects too.
    }
    schedule(isNeeded, Math.min(2 * ms, MAX_DELAY_MS))
  }, ms).unref()
}
