import { invalidOption } from '../common/error.js'
import type { Listen } from './connection/postgres-listen.js'
import type { Database } from './database.js'
import type { Outbox } from './outbox/outbox.js'
import type { AmbientTransactions } from './transactions/ambient.js'
import type { OwnTables } from './transactions/own-tables.js'

/** What Tenon's parts use of a database. They reach it this way, so they load no driver themselves. */
export interface DatabaseInternals {
  readonly dialect: 'sqlite' | 'postgres'
  /** The URL of PostgreSQL, or the path of the SQLite file. */
  readonly address: string
  /** Tables beside the application's, which can take part in its transactions. */
  readonly tables: OwnTables
  /**
   * Tables that are written whatever transaction is open, such as a store's. SQLite has one writer
   * at a time, so there they are in a second file, whose name ends in `-store`.
   */
  independentTables(): Promise<OwnTables>
  /** Turns on the tracking of transactions, so call it before the first one begins. */
  transactions(): AmbientTransactions
  /** Whether any part has been given this database as its `db`. */
  isShared(): boolean
  outbox(): Outbox
  /**
   * Only on PostgreSQL. Any notification may be lost, as behind a pooler, so they can only hasten
   * what polling would find.
   */
  readonly listen: Listen | undefined
  /**
   * Adds a task to `destroy()`. The tasks run, the last first, before the connections close.
   * `isLast` is for what the others, and deliveries that are still running, may need.
   */
  onClose(task: () => unknown, options?: { readonly isLast: boolean }): void
}

/** Kysely passes its adapter on to every transaction and copy, so that is where they are kept. */
export const INTERNALS = Symbol.for('tenonkit.database')

/** `undefined` for a Kysely instance that is not from `openDatabase`. */
export const findInternals = (db: Database): DatabaseInternals | undefined =>
  Object(db?.getExecutor?.().adapter)[INTERNALS]

/** `owner` names the function that was given the database. */
export function internalsOf(owner: string, db: Database): DatabaseInternals {
  const internals = findInternals(db)
  if (internals && !db.isTransaction) return internals
  throw invalidOption(`${owner} needs "db" from tenonkit/db. Write: await openDatabase()`)
}

/** The internals of the `db` among some options, if there is one. */
export function internalsIn(
  owner: string,
  options: { readonly db?: Database | undefined },
): DatabaseInternals | undefined {
  // A Kysely instance has no members of its own, so it would pass for empty options.
  if ('getExecutor' in options)
    throw invalidOption(`${owner} takes the database as an option. Write: { db }`)
  return options.db === undefined ? undefined : internalsOf(owner, options.db)
}
