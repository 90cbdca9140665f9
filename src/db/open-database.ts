import type { ConnectionProvider, Dialect, Driver, Kysely, KyselyConfig } from 'kysely'
import { checkOptionNames } from '../common/error.js'
import { once } from '../common/once.js'
import { parseDatabaseUrl } from './connection/database-url.js'
import { loadKysely } from './connection/kysely.js'
import { type DatabaseInternals, INTERNALS } from './internals.js'
import { Outbox } from './outbox/outbox.js'
import { AmbientTransactions } from './transactions/ambient.js'
import { OpenTransaction } from './transactions/open-transaction.js'
import { OwnTables } from './transactions/own-tables.js'

/** Options of `openDatabase`. */
export interface DatabaseOptions extends Pick<KyselyConfig, 'plugins' | 'log'> {
  /** Defaults to `DATABASE_URL`, then to `file:data/app.db`. */
  readonly url?: string
  /** The maximum number of PostgreSQL connections. Defaults to 10. */
  readonly poolSize?: number
  /** How long to wait for PostgreSQL to answer a query. By default there is no limit. */
  readonly queryTimeoutMs?: number
}

/** Tenon's own statements are all quick, so a slow answer to one means an outage. */
const OWN_POOL = { queryTimeoutMs: 5000 }

/**
 * Opens a Kysely database on SQLite or PostgreSQL, depending on the URL. Both return booleans,
 * timestamps, JSON, bytes and big integers as the same JavaScript types.
 */
export async function openDatabase<Tables = unknown>(
  options: DatabaseOptions = {},
): Promise<Kysely<Tables>> {
  checkOptionNames('openDatabase()', options, [
    'url',
    'poolSize',
    'queryTimeoutMs',
    'plugins',
    'log',
  ])
  const target = parseDatabaseUrl(options.url || process.env.DATABASE_URL || 'file:data/app.db')
  const isPostgres = target.dialect === 'postgres'
  const address = isPostgres ? target.url : target.path
  const { Kysely, sql } = await loadKysely()
  const connect: (address: string, pool: DatabaseOptions) => Promise<Dialect> = isPostgres
    ? (await import('./connection/postgres.js')).postgresDialect
    : (await import('./connection/sqlite.js')).sqliteDialect

  const dialect = await connect(address, options)
  const driver = OpenTransaction.track(dialect.createDriver() as Required<Driver>)
  const config = {
    dialect: withDriver(dialect, driver),
    plugins: options.plugins,
    log: options.log,
  }
  const plain = new Kysely(config)
  const closing: (() => unknown)[] = [() => plain.destroy()]

  function tablesOn(own: Dialect): OwnTables {
    const db = new Kysely({ dialect: own })
    closing.unshift(() => db.destroy())
    return new OwnTables(db, sql)
  }
  // In a pool of their own, they never wait for a connection that a transaction holds.
  const tables = tablesOn(isPostgres ? await connect(address, OWN_POOL) : dialect)
  const ambient = new AmbientTransactions()

  const internals: DatabaseInternals = {
    dialect: target.dialect,
    address,
    tables,
    independentTables: once(async () => {
      if (isPostgres) return tables
      return tablesOn(await connect(address === ':memory:' ? address : `${address}-store`, {}))
    }),
    transactions: () => Object.assign(ambient, { isEnabled: true }),
    isShared: () => ambient.isEnabled,
    outbox: once(() => {
      const outbox = new Outbox(tables, internals.transactions())
      closing.push(() => outbox.close())
      return outbox
    }),
    listen: isPostgres
      ? (await import('./connection/postgres-listen.js')).postgresListener(address)
      : undefined,
    onClose: (task, { isLast } = { isLast: false }) =>
      void closing[isLast ? 'unshift' : 'push'](task),
  }

  const executor = plain.getExecutor()
  Object.defineProperty(executor.adapter, INTERNALS, { value: internals })
  const provider: ConnectionProvider = {
    async provideConnection(use) {
      if (ambient.isEnabled) await tables.prepare()
      return executor.provideConnection((held) => ambient.enter(held, () => use(held)))
    },
  }
  let destroyed: Promise<void> | undefined
  const closeAll = async (): Promise<void> => {
    for (const close of closing.toReversed()) await close()
  }
  const destroy = (): Promise<void> =>
    (destroyed ??= closeAll().finally(() => {
      destroyed = undefined
    }))
  return new Kysely<Tables>({
    config,
    dialect: config.dialect,
    driver: { ...driver, destroy },
    executor: executor.withConnectionProvider(provider),
  })
}

function withDriver(dialect: Dialect, driver: Driver): Dialect {
  return {
    createDriver: () => driver,
    createAdapter: () => dialect.createAdapter(),
    createQueryCompiler: () => dialect.createQueryCompiler(),
    createIntrospector: (db) => dialect.createIntrospector(db),
  }
}
