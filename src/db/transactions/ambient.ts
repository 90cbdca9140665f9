import { AsyncLocalStorage } from 'node:async_hooks'
import type { DatabaseConnection } from 'kysely'
import { noTransaction, OpenTransaction } from './open-transaction.js'

interface Scope {
  readonly connection: DatabaseConnection
  readonly outer: Scope | undefined
}

/** Finds the transaction that the current code runs in, so that `enqueue` and the like can join it. */
export class AmbientTransactions {
  readonly #scopes = new AsyncLocalStorage<Scope | undefined>()
  /** Tracking async context slows every promise down, so it is off until a part needs it. */
  isEnabled = false

  /** Runs `work` as code that holds this connection. */
  enter<T>(connection: DatabaseConnection, work: () => T): T {
    if (!this.isEnabled) return work()
    return this.#scopes.run({ connection, outer: this.#scopes.getStore() }, work)
  }

  /** Runs `work` outside any transaction. */
  leave<T>(work: () => T): T {
    return this.#scopes.run(undefined, work)
  }

  /**
   * The open transaction, if any. Code that has outlived its transaction is outside one if that
   * committed. If it did not, this throws: what the code does belongs to work that was undone.
   */
  async current(): Promise<OpenTransaction | undefined> {
    for (let scope = this.#scopes.getStore(); scope; scope = scope.outer) {
      const trx = OpenTransaction.on(scope.connection)
      if (trx && !trx.outcome) return trx
      if (trx && !(await trx.outcome)) throw noTransaction()
    }
    return undefined
  }
}
