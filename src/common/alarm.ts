/** A timer cannot be set for more than 24 days, and would miss a change of the clock. */
const LONGEST_WAIT_MS = 60_000

/** Calls back at a time, however far off. It gives the function that cancels. */
export function setAlarm(time: number, ring: () => void): () => void {
  let timer: ReturnType<typeof setTimeout>
  const wait = (): void => {
    const check = (): void => (Date.now() >= time ? ring() : wait())
    timer = setTimeout(check, Math.max(0, Math.min(time - Date.now(), LONGEST_WAIT_MS)))
  }
  wait()
  return () => clearTimeout(timer)
}

/** Whether work ended in time. It goes on regardless. */
export async function endsWithin(ms: number, work: Promise<unknown>): Promise<boolean> {
  let cancel = (): void => {}
  const overdue = new Promise<boolean>((resolve) => {
    cancel = setAlarm(Date.now() + ms, () => resolve(false))
  })
  return Promise.race([work.then(() => true), overdue]).finally(cancel)
}
