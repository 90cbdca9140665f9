import type { DatabaseConnection, Driver, Kysely } from 'kysely'
import { TenonError } from '../../common/error.js'
import type { MaybePromise } from '../../common/maybe-promise.js'
import { transactionFailed } from '../connection/transaction-failed.js'

/** Writes a transaction's deferred items just before it commits. Returns what to do afterwards. */
type CommitHook<Item> = (items: Item[], trx: OpenTransaction) => MaybePromise<() => unknown>

const runTasks: CommitHook<() => void> = (tasks) => () => {
  for (const task of tasks) task()
}

const ABORTED_TRANSACTION = '25P02'

const byConnection = new WeakMap<DatabaseConnection, OpenTransaction>()

/** Tenon's side of a transaction, however it was started: what has to happen with its commit. */
export class OpenTransaction {
  readonly connection: DatabaseConnection & { interrupt?(): void }
  /** The request that began it, for logs. */
  requestId: string | undefined
  /** Set once it begins to end. Resolves with whether it is known to have committed. */
  outcome: Promise<boolean> | undefined
  readonly #deferred: [hook: CommitHook<never>, item: unknown][] = []
  /** How many items were deferred at each savepoint. */
  readonly #savepoints = new Map<string, number>()

  constructor(connection: DatabaseConnection) {
    this.connection = connection
  }

  /** The latest transaction on a connection. It may have ended. */
  static on(connection: DatabaseConnection): OpenTransaction | undefined {
    return byConnection.get(connection)
  }

  /** The transaction behind a Kysely transaction, unless its database is not from `openDatabase`. */
  static of<Tables>(trx: Kysely<Tables>): Promise<OpenTransaction | undefined> {
    return trx.getExecutor().provideConnection(async (connection) => byConnection.get(connection))
  }

  /** Passes `item` to `hook` at the commit, with the others for that hook, unless it is rolled back. */
  defer<Item>(hook: CommitHook<Item>, item: Item): void {
    if (this.outcome) throw noTransaction()
    this.#deferred.push([hook, item])
  }

  afterCommit(task: () => void): void {
    this.defer(runTasks, task)
  }

  /** Wraps a driver, so that each transaction on it has an `OpenTransaction`. */
  static track(driver: Required<Driver>): Driver {
    const on = (connection: DatabaseConnection) => byConnection.get(connection) as OpenTransaction
    return {
      init: () => driver.init(),
      destroy: () => driver.destroy(),
      acquireConnection: () => driver.acquireConnection(),
      releaseConnection: (connection) => driver.releaseConnection(connection),
      releaseSavepoint: (...args) => driver.releaseSavepoint(...args),
      async beginTransaction(connection, settings) {
        await driver.beginTransaction(connection, settings)
        byConnection.set(connection, new OpenTransaction(connection))
      },
      commitTransaction(connection) {
        const committed = on(connection).#commit(driver)
        on(connection).outcome = committed.then(
          () => true,
          () => false,
        )
        return committed
      },
      rollbackTransaction(connection) {
        on(connection).outcome = Promise.resolve(false)
        return driver.rollbackTransaction(connection)
      },
      savepoint(connection, name, compile) {
        on(connection).#savepoints.set(name, on(connection).#deferred.length)
        return driver.savepoint(connection, name, compile)
      },
      rollbackToSavepoint(connection, name, compile) {
        on(connection).#deferred.splice(on(connection).#savepoints.get(name) ?? Infinity)
        return driver.rollbackToSavepoint(connection, name, compile)
      },
    }
  }

  async #commit(driver: Driver): Promise<void> {
    const byHook = new Map<CommitHook<never>, unknown[]>()
    for (const [hook, item] of this.#deferred) {
      if (!byHook.get(hook)?.push(item)) byHook.set(hook, [item])
    }
    const afterwards: (() => unknown)[] = []
    try {
      for (const [hook, items] of byHook) afterwards.push(await hook(items as never[], this))
    } catch (error) {
      // Whoever began the transaction by hand expects a failed commit to have ended it.
      await driver.rollbackTransaction(this.connection).catch(() => {})
      throw Object(error).code === ABORTED_TRANSACTION ? transactionFailed() : error
    }
    await driver.commitTransaction(this.connection)
    await Promise.all(afterwards.map((task) => task()))
  }
}

/** Like `OpenTransaction.of`, but throws if there is none. */
export async function openTransactionOf<Tables>(trx: Kysely<Tables>): Promise<OpenTransaction> {
  const open = await OpenTransaction.of(trx)
  if (open) return open
  throw noTransaction()
}

export function noTransaction(): TenonError {
  return new TenonError(
    'NO_TRANSACTION',
    'This transaction has ended, or its database is not from openDatabase(). Await the call inside the transaction.',
  )
}
