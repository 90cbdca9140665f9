import type { CompiledQuery, Kysely, QueryResult, RawBuilder, Sql } from 'kysely'
import { isUnavailable, TenonError } from '../../common/error.js'
import type { RepeatedQuery } from '../connection/connection.js'
import { dialectOf } from '../connection/dialect.js'
import { hasTable } from './has-table.js'
import type { OpenTransaction } from './open-transaction.js'
import { withSchemaLock } from './schema-lock.js'

/** Runs a statement on one of Tenon's tables, in `trx` or else by itself, and returns its rows. */
export interface RunQuery {
  <Row>(query: RawBuilder<Row>, trx?: OpenTransaction): Promise<Row[]>
  /** For a statement that the caller runs in a transaction. Throws if the table is missing. */
  compile(query: RawBuilder<unknown>): CompiledQuery
  /** Like `compile`, but only once, for a statement in which nothing varies but these parameters. */
  template<Values extends unknown[]>(
    build: (...values: Values) => RawBuilder<unknown>,
  ): (...values: Values) => RepeatedQuery
}

/** Stands for one of a template's parameters while it is compiled. */
class Slot {
  readonly at: number

  constructor(at: number) {
    this.at = at
  }
}

const SERIALIZATION_FAILURE = '40001'
const RETRY_CREATION_MS = 1000

/** Tenon's own tables in a database. Each is created on first use, by one instance. */
export class OwnTables {
  readonly sql: Sql
  readonly dialect: 'sqlite' | 'postgres'
  /** In milliseconds, by the database's clock, since the clocks of machines may disagree. */
  readonly now: RawBuilder<number>
  readonly #db: Kysely<unknown>
  /** The statements that create each table which is not yet known to exist. */
  readonly #missing = new Map<string, readonly string[]>()
  readonly #defined = new Set<string>()
  #creating: Promise<void> | undefined
  #failure: { readonly error: unknown; readonly at: number } | undefined

  /** `db` must have no plugins. `sql` is passed in, since Kysely is an optional peer. */
  constructor(db: Kysely<unknown>, sql: Sql) {
    this.#db = db
    this.sql = sql
    this.dialect = dialectOf(db)
    this.now =
      this.dialect === 'postgres'
        ? sql`cast(extract(epoch from statement_timestamp()) * 1000 as bigint)`
        : sql`cast(unixepoch('subsec') * 1000 as bigint)`
  }

  /** The time this many milliseconds from now, or null. */
  after(ms: number | undefined): RawBuilder<number> {
    return this.sql`${this.now} + cast(${ms ?? null} as bigint)`
  }

  define(name: string, statements: readonly string[]): RunQuery {
    // A second definition must not make the table missing again for a transaction that is open.
    if (!this.#defined.has(name)) this.#missing.set(name, statements)
    this.#defined.add(name)
    const compile = (query: RawBuilder<unknown>): CompiledQuery => {
      // In a transaction it is too late: SQLite's one writer is taken, and so may the pool be.
      if (this.#missing.has(name)) throw this.#failure?.error ?? definedTooLate(name)
      return query.compile(this.#db)
    }
    const run = async <Row>(query: RawBuilder<Row>, trx?: OpenTransaction): Promise<Row[]> => {
      if (trx) return (await trx.connection.executeQuery<Row>(compile(query))).rows
      while (this.#missing.has(name)) await this.#create()
      return (await this.#run(query)).rows
    }
    const template: RunQuery['template'] = (build) => {
      let compiled: CompiledQuery | undefined
      return (...values) => {
        compiled ??= compile(build(...(values.map((_, at) => new Slot(at)) as never)))
        const fill = (one: unknown): unknown => (one instanceof Slot ? values[one.at] : one)
        return { ...compiled, isRepeated: true, parameters: compiled.parameters.map(fill) }
      }
    }
    return Object.assign(run, { compile, template })
  }

  /** Creates the missing tables before a transaction can begin. A failure shows where one is used. */
  prepare(): Promise<void> | undefined {
    if (this.#missing.size === 0) return undefined
    const { error, at = 0 } = this.#failure ?? {}
    if (!isUnavailable(error) && Date.now() - at < RETRY_CREATION_MS) return undefined
    return this.#create().catch(() => {})
  }

  #run<Row>(query: RawBuilder<Row>): Promise<QueryResult<Row>> {
    return query.execute(this.#db).catch((error) => {
      // If the default isolation level is stricter, PostgreSQL rejects a write that had to wait.
      if (error.code !== SERIALIZATION_FAILURE) throw error
      const transaction = this.#db.transaction().setIsolationLevel('read committed')
      return transaction.execute((trx) => query.execute(trx))
    })
  }

  #create(): Promise<void> {
    this.#creating ??= this.#createMissing().finally(() => {
      this.#creating = undefined
    })
    return this.#creating
  }

  async #createMissing(): Promise<void> {
    try {
      for (const [name, statements] of this.#missing) {
        if (!(await hasTable(this.#db, name))) await this.#createTable(name, statements)
        this.#missing.delete(name)
      }
      this.#failure = undefined
    } catch (error) {
      this.#failure = { error, at: Date.now() }
      throw error
    }
  }

  async #createTable(name: string, statements: readonly string[]): Promise<void> {
    try {
      await withSchemaLock(this.#db, 'store', async (trx) => {
        if (await hasTable(trx, name)) return
        for (const statement of statements) await this.sql.raw(statement).execute(trx)
      })
    } catch (cause) {
      if (isUnavailable(cause)) throw cause
      const remedy = `Start once as a role that may, or put this in a migration: ${statements.join('; ').replace(/\s+/g, ' ')}`
      const message = `The table ${name} cannot be created: ${(cause as Error).message}. ${remedy}`
      throw new TenonError('MISSING_TABLE', message, { cause })
    }
  }
}

function definedTooLate(table: string): TenonError {
  const message = `The table ${table} cannot be created inside a transaction. Create whatever takes "db" at start-up.`
  return new TenonError('NO_DATABASE', message)
}
