import type { DatabaseConnection, Dialect, Driver, Kysely } from 'kysely'
import { TenonError } from '../common/error.js'

interface OpenTransaction {
  readonly tasks: (() => void)[]
  /** How many tasks there were at each savepoint. */
  readonly savepoints: Map<string, number>
}

const open = new WeakMap<DatabaseConnection, OpenTransaction>()

/** Runs a task after the transaction commits, or immediately if `db` is not a transaction. */
export async function afterCommit<Tables>(db: Kysely<Tables>, task: () => void): Promise<void> {
  if (!db.isTransaction) return task()
  await db.getExecutor().provideConnection(async (connection) => {
    if (open.get(connection)?.tasks.push(task)) return
    throw new TenonError(
      'NO_TRANSACTION',
      'This transaction has ended, or its database is not from openDatabase(). Await the call inside the transaction.',
    )
  })
}

/** Wraps a dialect so that `afterCommit` works however a transaction was started. */
export function withCommitHooks(dialect: Dialect): Dialect {
  return {
    createDriver: () => watch(dialect.createDriver() as Required<Driver>),
    createAdapter: () => dialect.createAdapter(),
    createQueryCompiler: () => dialect.createQueryCompiler(),
    createIntrospector: (db) => dialect.createIntrospector(db),
  }
}

function watch(driver: Required<Driver>): Driver {
  return {
    init: () => driver.init(),
    destroy: () => driver.destroy(),
    acquireConnection: () => driver.acquireConnection(),
    releaseConnection: (connection) => driver.releaseConnection(connection),
    releaseSavepoint: (...args) => driver.releaseSavepoint(...args),
    async beginTransaction(connection, settings) {
      await driver.beginTransaction(connection, settings)
      open.set(connection, { tasks: [], savepoints: new Map() })
    },
    async commitTransaction(connection) {
      const tasks = open.get(connection)?.tasks ?? []
      open.delete(connection)
      await driver.commitTransaction(connection)
      for (const task of tasks) task()
    },
    rollbackTransaction(connection) {
      open.delete(connection)
      return driver.rollbackTransaction(connection)
    },
    savepoint(connection, name, compile) {
      const transaction = open.get(connection)
      transaction?.savepoints.set(name, transaction.tasks.length)
      return driver.savepoint(connection, name, compile)
    },
    rollbackToSavepoint(connection, name, compile) {
      const transaction = open.get(connection)
      transaction?.tasks.splice(transaction.savepoints.get(name) ?? Infinity)
      return driver.rollbackToSavepoint(connection, name, compile)
    },
  }
}
