import { AsyncLocalStorage } from 'node:async_hooks'
import { createHash } from 'node:crypto'
import { unavailable } from '../../common/error.js'
import { requestIds } from '../../common/request-context.js'
import type { AmbientTransactions } from '../transactions/ambient.js'
import type { Addition, OpenTransaction } from '../transactions/open-transaction.js'
import type { OwnTables } from '../transactions/own-tables.js'
import { type Cause, type Consumer, Dispatcher } from './dispatcher.js'
import type { Message } from './message.js'
import { OutboxTable } from './outbox-table.js'

/** A message that has been added. */
interface Added {
  /** The same at every delivery. */
  readonly id: string
  /**
   * Set once the message is committed. It resolves when the first attempt is over, with what the
   * consumer returned, or with `undefined` if it failed and will be retried.
   */
  firstAttempt?: Promise<unknown>
}

/** A payload with a part that a retry of its cause would not repeat, such as the time. */
interface Varying {
  readonly payload: string
  /** The rest of it, from which the id is made. */
  readonly identity: string
}

/**
 * Effects that must follow a commit. Each is written to a table in the transaction that causes it,
 * and is delivered from there, at least once, by this instance or by another.
 */
export class Outbox {
  readonly table: OutboxTable
  readonly #transactions: AmbientTransactions
  readonly #dispatcher: Dispatcher
  readonly #causes = new AsyncLocalStorage<Cause | undefined>()
  #isClosed = false

  constructor(tables: OwnTables, transactions: AmbientTransactions) {
    this.table = new OutboxTable(tables)
    this.#transactions = transactions
    this.#dispatcher = new Dispatcher(this.table, (cause, deliver) =>
      transactions.leave(() => this.#causes.run(cause, deliver)),
    )
  }

  /** Delivers a topic's messages to `consumer`, beside any others. Returns a function that stops it. */
  consume(topic: string, consumer: Consumer): () => void {
    return this.#dispatcher.consume(topic, consumer)
  }

  /** The transaction that the current code runs in, if any. */
  transaction(): Promise<OpenTransaction | undefined> {
    return this.#transactions.current()
  }

  /** Whether the current code runs in a transaction or a delivery, whose fate its effects must share. */
  async isDeferring(): Promise<boolean> {
    return Boolean((await this.#transactions.current()) ?? this.#causes.getStore())
  }

  /** Adds a message to `trx`, else to the current transaction, else by itself. */
  async add(topic: string, content: string | Varying, trx?: OpenTransaction): Promise<Added> {
    if (this.#isClosed) throw unavailable('The database has been closed.')
    const cause = this.#causes.getStore()
    const { payload, identity } =
      typeof content === 'string' ? { payload: content, identity: content } : content
    const id = cause ? childId(cause, [topic, identity]) : crypto.randomUUID()
    const within = trx ?? (await this.#transactions.current())
    const message: Message & Added = {
      id,
      topic,
      payload,
      // With no consumer here, it is due at once for an instance that has one.
      attempt: Number(this.#dispatcher.consumersOf(topic).length > 0),
      requestId: within?.requestId ?? cause?.message.requestId ?? requestIds.getStore(),
      parentId: cause?.message.id,
    }
    if (within) within.defer(this.#write, message)
    else if (await this.table.insert(message)) await this.#start([message])
    return message
  }

  /** Runs `work` as code that no delivery or transaction has caused, such as a worker's loop. */
  detached<T>(work: () => T): T {
    return this.#transactions.leave(
      this.#causes.getStore() ? () => this.#causes.run(undefined, work) : work,
    )
  }

  /** Resolves once no delivery is running here, and those that are over have been recorded. */
  settled(): Promise<void> {
    return this.#dispatcher.settled()
  }

  async close(): Promise<void> {
    await this.#dispatcher.close()
    this.#isClosed = true
  }

  readonly #write = (messages: (Message & Added)[]): Addition => ({
    statements: this.table.insertions(messages),
    afterCommit: (rows) => {
      const added = new Set((rows as Added[]).map(({ id }) => id))
      return this.#start(messages.filter(({ id }) => added.has(id)))
    },
  })

  async #start(messages: readonly (Message & Added)[]): Promise<void> {
    for (const one of messages) if (one.attempt > 0) one.firstAttempt = this.#dispatcher.start(one)
    for (const { topic, firstAttempt } of messages) {
      if (this.#dispatcher.consumersOf(topic).some((one) => one.delaysCommit)) await firstAttempt
    }
  }
}

/**
 * The same each time the parent is delivered, so that a retry does not add the message twice. It says
 * nothing of which listener adds it, since a deploy may have changed or reordered those.
 */
function childId({ message, own, all }: Cause, content: readonly string[]): string {
  const hash = (parts: unknown): string =>
    createHash('sha256').update(JSON.stringify(parts)).digest('hex')
  const key = hash(content)
  const repeat = all.reduce((sum, tally) => sum + (tally.get(key) ?? 0), 0)
  own.set(key, (own.get(key) ?? 0) + 1)
  const hex = hash([message.id, key, repeat])
  return hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-8$3-8$4-$5')
}
