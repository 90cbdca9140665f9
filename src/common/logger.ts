/** Where the server writes what went wrong. A pino logger fits. */
export interface Logger {
  error(fields: object, message: string): void
  warn(fields: object, message: string): void
}

export const consoleLogger: Logger = {
  error: (fields, message) => console.error('%s', message, fields),
  warn(fields, message) {
    const { requestId } = Object(fields)
    console.warn('%s', requestId ? `${message} (request ${requestId})` : message)
  },
}

export type Warn = (error: unknown, message: string, fields?: object) => void

/** Logs each distinct message at most once in ten seconds, since an outage would flood the log. */
export function throttledWarn(logger: Logger): Warn {
  const loggedAt = new Map<string, number>()
  return (err, message, fields) => {
    if (Date.now() - (loggedAt.get(message) ?? -Infinity) < 10_000) return
    loggedAt.set(message, Date.now())
    logger.warn({ err, ...fields }, message)
  }
}
