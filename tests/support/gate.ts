import { setTimeout as sleep } from 'node:timers/promises'

/** A place where code waits until the test lets it through. */
export function gate() {
  let arrive = (): void => {}
  let open = (): void => {}
  const reached = new Promise<void>((resolve) => {
    arrive = resolve
  })
  const opened = new Promise<void>((resolve) => {
    open = resolve
  })
  const pass = (): Promise<void> => {
    arrive()
    return opened
  }
  return { reached, open, pass }
}

/** Whether a promise is still unsettled a moment later. A slow machine can only make it say yes. */
export const staysPending = (work: Promise<unknown>): Promise<boolean> =>
  Promise.race([work.then(() => false), sleep(60, true)])
