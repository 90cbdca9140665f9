/** Connection errors, too many connections, and a server that is shutting down or starting. */
const OUTAGE_CODES = /^(08(?!P01)...|53300|57P0[123]|E[A-Z_]+)$/

/** Errors raised by `pg` itself have no code. */
const OUTAGE_MESSAGES = /Connection terminated|timeout|not queryable/

/** Whether an error of `pg` means that the server cannot be reached. */
export function isOutage(error: unknown): boolean {
  const { code, message } = error as NodeJS.ErrnoException
  return code ? !code.startsWith('ERR_') && OUTAGE_CODES.test(code) : OUTAGE_MESSAGES.test(message)
}
