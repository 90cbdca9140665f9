import { TenonError } from '../../common/error.js'

/** Runs a migration or a seed inside a transaction. A failure names it: `what` begins a sentence. */
export async function runStep(what: string, work: () => unknown): Promise<void> {
  try {
    await work()
  } catch (cause) {
    const reason = String(Object(cause).message ?? cause).replace(/\.$/, '')
    const message = `${what} failed, and its transaction was rolled back: ${reason}. Mend it and run again.`
    throw new TenonError('MIGRATION_FAILED', message, { cause })
  }
}
