import type { Kysely } from 'kysely'
import { checkOptionNames } from '../common/error.js'
import { afterCommit } from './after-commit.js'

/** Options of `createEvents`. */
export interface EventsOptions {
  /** Called when a listener throws. Defaults to logging to the console. */
  readonly onError?: (error: unknown, event: string) => void
}

/** An in-process event emitter. `Payloads` maps each event name to its payload type. */
export interface Events<Payloads> {
  /** Adds a listener and returns a function that removes it. */
  on<Name extends keyof Payloads>(
    name: Name,
    listener: (payload: Payloads[Name]) => unknown,
  ): () => void
  /**
   * If `db` is a transaction, the event is delivered after it commits, and never if it rolls back.
   * Otherwise it is delivered immediately. Listeners are not awaited.
   */
  emit<Name extends keyof Payloads, Tables>(
    db: Kysely<Tables>,
    name: Name,
    payload: Payloads[Name],
  ): Promise<void>
  /** Resolves once no listener is running. */
  settled(): Promise<void>
}

/** Creates a typed event emitter that delivers events only after their transaction commits. */
export function createEvents<Payloads>(options: EventsOptions = {}): Events<Payloads> {
  checkOptionNames('createEvents()', options, ['onError'])
  const { onError = logFailure } = options
  const listeners = new Set<{ name: keyof Payloads; listener: (payload: never) => unknown }>()
  const running = new Set<Promise<unknown>>()

  function deliver(name: keyof Payloads, payload: unknown): void {
    for (const entry of listeners) {
      if (entry.name !== name) continue
      const done = Promise.resolve(payload as never)
        .then(entry.listener)
        .catch((error) => onError(error, String(name)))
        .catch((error) => logFailure(error, String(name)))
        .finally(() => running.delete(done))
      running.add(done)
    }
  }

  return {
    on(name, listener) {
      const entry = { name, listener }
      listeners.add(entry)
      return () => void listeners.delete(entry)
    },
    emit: (db, name, payload) => afterCommit(db, () => deliver(name, payload)),
    async settled() {
      while (running.size > 0) await Promise.all(running)
    },
  }
}

function logFailure(error: unknown, event: string): void {
  console.error('A listener of "%s" failed', event, error)
}
