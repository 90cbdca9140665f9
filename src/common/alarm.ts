/** `setTimeout` cannot wait more than 24 days, and would miss a change of the system clock. */
const LONGEST_WAIT_MS = 60_000

/** Calls `callback` at a time, however far off. Returns a function that cancels it. */
export function setAlarm(time: number, callback: () => void): () => void {
  let timer: ReturnType<typeof setTimeout>
  const wait = (): void => {
    const check = (): void => (Date.now() >= time ? callback() : wait())
    timer = setTimeout(check, Math.max(0, Math.min(time - Date.now(), LONGEST_WAIT_MS)))
  }
  wait()
  return () => clearTimeout(timer)
}

/** Whether `work` resolves within `ms`. It is not cancelled either way. */
export async function endsWithin(ms: number, work: Promise<unknown>): Promise<boolean> {
  let cancel = (): void => {}
  const overdue = new Promise<boolean>((resolve) => {
    cancel = setAlarm(Date.now() + ms, () => resolve(false))
  })
  return Promise.race([work.then(() => true), overdue]).finally(cancel)
}
