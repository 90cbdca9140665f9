import { TenonError } from './error.js'

/** An optional peer dependency, and the feature that needs it. */
export interface Peer {
  /** As given to `npm install`, such as `pg@8`. */
  readonly install: string
  /** Begins a sentence, such as "PostgreSQL". */
  readonly feature: string
}

/** Loads an optional peer. Its absence is reported with the command that installs it. */
export async function importPeer<T>(load: () => Promise<T>, peer: Peer): Promise<T> {
  try {
    return await load()
  } catch (error) {
    throw explainMissingPeer(error, peer)
  }
}

/** The error to throw when loading a peer has failed: `error` itself, unless the peer is absent. */
export function explainMissingPeer(error: unknown, { install, feature }: Peer): unknown {
  const { code = '' } = Object(error) as { code?: string }
  if (!code.endsWith('MODULE_NOT_FOUND')) return error
  const message = `${feature} needs a package that is not installed. Run: npm install ${install}`
  return new TenonError('MISSING_PEER', message, { cause: error })
}
