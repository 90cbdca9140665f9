/** A terminal and `npm run` may both forward the same Ctrl-C. */
const DUPLICATE_SIGNAL_MS = 1000

/** Resolves on SIGTERM or SIGINT. A later one ends the process at once, with exit code 1. */
export function stopSignal(): Promise<void> {
  return new Promise((resolve) => {
    let firstAt: number | undefined
    const onSignal = (): void => {
      firstAt ??= Date.now()
      if (Date.now() - firstAt > DUPLICATE_SIGNAL_MS) process.exit(1)
      resolve()
    }
    process.on('SIGTERM', onSignal).on('SIGINT', onSignal)
  })
}
