import type { Kysely } from 'kysely'
import { checkOptionNames, invalidOption } from '../common/error.js'
import { countIncident } from '../common/incidents.js'
import { consoleLogger, type Logger } from '../common/logger.js'
import { requestIds } from '../common/request-context.js'
import type { Database } from './database.js'
import { internalsIn } from './internals.js'
import { readEventPayload, writeEventPayload } from './outbox/event-payload.js'
import type { Message } from './outbox/message.js'
import type { Outbox } from './outbox/outbox.js'
import { openTransactionOf } from './transactions/open-transaction.js'

/** Options of `createEvents`. */
export interface EventsOptions {
  /**
   * Stores each event in its transaction, so that it survives a crash. It is then delivered at least
   * once, by any instance that listens, and a listener that throws is retried.
   */
  readonly db?: Database | undefined
  /** Called when a listener throws, in place of a line in the log. */
  readonly onError?: (error: unknown, event: string, delivery: EventDelivery) => void
  /** Defaults to the console. */
  readonly logger?: Logger
}

/** What a listener is told about an event, besides its payload. */
export interface EventDelivery {
  /** The same at every attempt, so it can serve as an idempotency key. */
  readonly id: string
  /** Starts at 1. */
  readonly attempt: number
  /** The request that emitted it, if it ran under `transactional()` or `requestLog()`. */
  readonly requestId: string | undefined
}

/** An event emitter that follows transactions. `Payloads` maps each name to its payload type. */
export interface Events<Payloads> {
  /** Adds a listener and returns a function that removes it. */
  on<Name extends keyof Payloads>(
    name: Name,
    listener: (payload: Payloads[Name], delivery: EventDelivery) => unknown,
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
  /** Resolves once no listener is running. It does not wait for retries. */
  settled(): Promise<void>
}

type Listener = (payload: unknown, delivery: EventDelivery) => unknown
type Report = (error: unknown, name: PropertyKey, delivery: EventDelivery) => void

/** Creates a typed event emitter that delivers events only after their transaction commits. */
export function createEvents<Payloads>(options: EventsOptions = {}): Events<Payloads> {
  checkOptionNames('createEvents()', options, ['db', 'onError', 'logger'])
  const { db, logger = consoleLogger } = options
  const outbox = internalsIn('createEvents()', options)?.outbox()
  const log: Report = (err, name, delivery) =>
    logger.error({ err, ...delivery }, `A listener of "${String(name)}" failed`)
  const report: Report = (error, name, delivery) => {
    countIncident('listener_failed')
    Promise.resolve()
      .then(() => (options.onError ?? log)(error, String(name), delivery))
      .catch((second) => log(second, name, delivery))
  }
  return (
    db && outbox ? storedEvents(db, outbox, { report, logger }) : memoryEvents(report)
  ) as Events<Payloads>
}

type AnyEvents = Events<Record<PropertyKey, unknown>>

function memoryEvents(report: Report): AnyEvents {
  const listeners = new Set<{ name: PropertyKey; listener: Listener }>()
  const running = new Set<Promise<unknown>>()

  function deliver(name: PropertyKey, payload: unknown, requestId = requestIds.getStore()): void {
    const delivery = { id: crypto.randomUUID(), attempt: 1, requestId }
    for (const entry of listeners) {
      if (entry.name !== name) continue
      const done = Promise.resolve(payload)
        .then((value) => entry.listener(value, delivery))
        .catch((error) => report(error, name, delivery))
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
    async emit(db, name, payload) {
      if (!db.isTransaction) return deliver(name, payload)
      const trx = await openTransactionOf(db)
      trx.afterCommit(() => deliver(name, payload, trx.requestId))
    },
    async settled() {
      while (running.size > 0) await Promise.all(running)
    },
  }
}

function storedEvents(
  home: Database,
  outbox: Outbox,
  { report, logger }: { report: Report; logger: Logger },
): AnyEvents {
  const topicOf = (name: PropertyKey): string => `event:${String(name)}`
  const deliveryOf = ({ id, attempt, requestId }: Message): EventDelivery => ({
    id,
    attempt,
    requestId: requestId ?? undefined,
  })
  return {
    on: (name, listener) =>
      outbox.consume(topicOf(name), {
        logger,
        deliver: async (message) =>
          void (await listener(readEventPayload(message.payload), deliveryOf(message))),
        onError: (error, message) => report(error, name, deliveryOf(message)),
      }),
    async emit(db, name, payload) {
      if (db.getExecutor().adapter !== home.getExecutor().adapter) {
        throw invalidOption(
          'emit() was given another database than createEvents(). Use one for both.',
        )
      }
      const text = writeEventPayload(String(name), payload)
      await outbox.add(
        topicOf(name),
        text,
        db.isTransaction ? await openTransactionOf(db) : undefined,
      )
    },
    settled: () => outbox.settled(),
  }
}
