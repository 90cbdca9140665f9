import { AsyncLocalStorage } from 'node:async_hooks'
import type { DatabaseConnection } from 'kysely'
import { TenonError } from '../../common/error.js'
import { OpenTransaction } from './open-transaction.js'

interface Scope {
  readonly connection: DatabaseConnection
  readonly outer: Scope | undefined
  /** Whether the code that took the connection still has it. */
  isHeld: boolean
}

/** Finds the transaction that the current code runs in, so that `enqueue` and the like can join it. */
export class AmbientTransactions {
  readonly #scopes = new AsyncLocalStorage<Scope | undefined>()
  /** Tracking async context slows every promise down, so it is off until a part needs it. */
  isEnabled = false

  /** Runs `work` as code that holds this connection. */
  enter<T>(connection: DatabaseConnection, work: () => Promise<T>): Promise<T> {
    if (!this.isEnabled) return work()
    const scope = { connection, outer: this.#scopes.getStore(), isHeld: true }
    return this.#scopes.run(scope, work).finally(() => {
      scope.isHeld = false
    })
  }

  /** Runs `work` in the transaction of a connection that other code holds. */
  join<T>(connection: DatabaseConnection, work: () => T): T {
    return this.#scopes.run({ connection, outer: this.#scopes.getStore(), isHeld: false }, work)
  }

  /** Runs `work` outside any transaction. */
  leave<T>(work: () => T): T {
    return this.#scopes.getStore() ? this.#scopes.run(undefined, work) : work()
  }

  /**
   * The open transaction, if any. Code that has outlived its transaction is outside one if that
   * committed. If it did not, this throws: what the code does belongs to work that was undone.
   */
  async current(): Promise<OpenTransaction | undefined> {
    for (let scope = this.#scopes.getStore(); scope; scope = scope.outer) {
      const trx = OpenTransaction.on(scope.connection)
      if (trx && !trx.outcome) return trx
      if (!trx || (await trx.outcome)) continue
      // A transaction gives its connection back as it ends, but `db.connection()` goes on with it.
      await new Promise((resolve) => setImmediate(resolve))
      if (!scope.isHeld) throw rolledBack()
    }
    return undefined
  }
}

function rolledBack(): TenonError {
  return new TenonError(
    'NO_TRANSACTION',
    'This code was started in a transaction that has been rolled back, so its jobs, events and messages are refused. Start timers and other lasting work outside any transaction.',
  )
}
