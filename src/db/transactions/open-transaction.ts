import type { CompiledQuery, DatabaseConnection, Driver, Kysely } from 'kysely'
import { TenonError } from '../../common/error.js'
import type { Connection } from '../connection/connection.js'
import { transactionFailed } from '../connection/transaction-failed.js'
import { Savepoints } from './savepoints.js'

/** What a hook adds to a commit. */
export interface Addition {
  /** They run last in the transaction. If one fails, it rolls back. */
  readonly statements?: readonly CompiledQuery[]
  /** Runs after the commit, with the rows of the statements. It must not fail. */
  afterCommit(rows: unknown[]): unknown
}

type CommitHook<Item> = (items: Item[]) => Addition

const runTasks: CommitHook<() => void> = (tasks) => ({
  afterCommit() {
    for (const task of tasks) task()
  },
})

const ABORTED_TRANSACTION = '25P02'

const byConnection = new WeakMap<DatabaseConnection, OpenTransaction>()

/** Tenon's side of a transaction, however it was started: what has to happen with its commit. */
export class OpenTransaction {
  readonly connection: Connection
  /** The request that began it, for logs. */
  requestId: string | undefined
  /** Set once it begins to end. Resolves with whether it is known to have committed. */
  outcome: Promise<boolean> | undefined
  readonly #deferred: [hook: CommitHook<never>, item: unknown][] = []
  readonly #savepoints = new Savepoints()
  #isRolledBack = false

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

  /** Runs statements and then the one that `last` sends at once, in one round trip where it can. */
  async runBefore<T>(
    statements: readonly CompiledQuery[],
    last: () => Promise<T>,
  ): Promise<[rows: unknown[][], last: T]> {
    const { connection } = this
    if (statements.length > 0 && connection.sendWithNext) {
      return [connection.sendWithNext(statements), await last()]
    }
    const rows: unknown[][] = []
    for (const statement of statements) rows.push((await connection.executeQuery(statement)).rows)
    return [rows, await last()]
  }

  /** Wraps a driver, so that each transaction on it has an `OpenTransaction`. */
  static track(driver: Required<Driver>): Driver {
    const on = (connection: DatabaseConnection) => byConnection.get(connection) as OpenTransaction
    return {
      init: () => driver.init(),
      destroy: () => driver.destroy(),
      acquireConnection: () => driver.acquireConnection(),
      releaseConnection: (connection) => driver.releaseConnection(connection),
      savepoint: (...args) => driver.savepoint(...args),
      rollbackToSavepoint: (...args) => driver.rollbackToSavepoint(...args),
      releaseSavepoint: (...args) => driver.releaseSavepoint(...args),
      async beginTransaction(connection, settings) {
        await driver.beginTransaction(connection, settings)
        if (!byConnection.has(connection)) OpenTransaction.#followSavepoints(connection)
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
        const rolledBack = on(connection).#rollBack(driver)
        on(connection).outcome = rolledBack.then(
          () => false,
          () => false,
        )
        return rolledBack
      },
    }
  }

  static #followSavepoints(connection: DatabaseConnection): void {
    const execute = connection.executeQuery.bind(connection)
    connection.executeQuery = <Row>(query: CompiledQuery) => {
      const trx = byConnection.get(connection) as OpenTransaction
      if (trx.outcome || !Savepoints.mayBeIn(query.sql)) return execute<Row>(query)
      return execute<Row>(query).then((result) => {
        trx.#savepoints.follow(query.sql, trx.#deferred)
        return result
      })
    }
  }

  async #rollBack(driver: Driver): Promise<void> {
    if (this.#isRolledBack) return
    this.#isRolledBack = true
    await driver.rollbackTransaction(this.connection)
  }

  async #commit(driver: Driver): Promise<void> {
    const byHook = new Map<CommitHook<never>, unknown[]>()
    for (const [hook, item] of this.#deferred) {
      if (!byHook.get(hook)?.push(item)) byHook.set(hook, [item])
    }
    let additions: Addition[]
    let rows: unknown[][]
    try {
      additions = Array.from(byHook, ([hook, items]) => hook(items as never[]))
      const statements = additions.flatMap((one) => one.statements ?? [])
      ;[rows] = await this.runBefore(statements, () => driver.commitTransaction(this.connection))
    } catch (error) {
      // Whoever began the transaction by hand expects a failed commit to have ended it.
      if (byHook.size > 0) await this.#rollBack(driver).catch(() => {})
      throw Object(error).code === ABORTED_TRANSACTION ? transactionFailed() : error
    }
    await Promise.all(
      additions.map((one) => one.afterCommit(rows.splice(0, one.statements?.length ?? 0).flat())),
    )
  }
}

/** Like `OpenTransaction.of`, but throws if there is none. */
export async function openTransactionOf<Tables>(trx: Kysely<Tables>): Promise<OpenTransaction> {
  const open = await OpenTransaction.of(trx)
  if (open) return open
  throw noTransaction()
}

function noTransaction(): TenonError {
  return new TenonError(
    'NO_TRANSACTION',
    'This transaction has ended, or its database is not from openDatabase(). Await the call inside the transaction.',
  )
}
