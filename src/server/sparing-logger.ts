import type { Logger } from './reporter.js'

export type Warn = (error: unknown, message: string) => void

/** An outage fails everything in the same way, so each message is logged once in ten seconds. */
export function warnSparingly(logger: Logger): Warn {
  const loggedAt = new Map<string, number>()
  return (err, message) => {
    if (Date.now() - (loggedAt.get(message) ?? -Infinity) < 10_000) return
    loggedAt.set(message, Date.now())
    logger.warn({ err }, message)
  }
}
