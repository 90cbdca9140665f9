import type { CompiledQuery, DatabaseConnection } from 'kysely'

/** One of Tenon's own statements that calls run again and again, so that it is worth keeping prepared. */
export interface RepeatedQuery extends CompiledQuery {
  readonly isRepeated?: true
}

/** What a connection to PostgreSQL can do beyond Kysely's. SQLite has no need of either. */
export interface Connection extends DatabaseConnection {
  /** Stops the running statement, if any, so that a rollback need not wait for it. */
  interrupt?(): void
  /**
   * Sends statements in one round trip with the next, which must be Tenon's own too. The list that it
   * returns holds the rows of each once that has succeeded.
   */
  sendWithNext?(statements: readonly CompiledQuery[]): unknown[][]
}
