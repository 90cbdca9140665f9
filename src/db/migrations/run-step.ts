import { TenonError } from '../../common/error.js'

/** Runs a migration or seed inside a transaction. `what` starts the error message if it fails. */
export async function runStep(what: string, work: () => unknown): Promise<void> {
  try {
    await work()
  } catch (cause) {
    const reason = String(Object(cause).message ?? cause).replace(/\.$/, '')
    const message = `${what} failed, and its transaction was rolled back: ${reason}. Fix it and run again.`
    throw new TenonError('MIGRATION_FAILED', message, { cause })
  }
}
