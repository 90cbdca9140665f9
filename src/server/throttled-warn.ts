import type { Logger } from './reporter.js'

export type Warn = (error: unknown, message: string) => void

/** Logs each distinct message at most once in ten seconds, since an outage would flood the log. */
export function throttledWarn(logger: Logger): Warn {
  const loggedAt = new Map<string, number>()
  return (err, message) => {
    if (Date.now() - (loggedAt.get(message) ?? -Infinity) < 10_000) return
    loggedAt.set(message, Date.now())
    logger.warn({ err }, message)
  }
}
