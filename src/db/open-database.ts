import type { Kysely, KyselyConfig } from 'kysely'
import { checkOptionNames } from '../common/error.js'
import { withCommitHooks } from './after-commit.js'
import { parseDatabaseUrl } from './database-url.js'
import { loadKysely } from './kysely.js'

/** Options of `openDatabase`. */
export interface DatabaseOptions extends Pick<KyselyConfig, 'plugins' | 'log'> {
  /** Defaults to `DATABASE_URL`, then to `file:data/app.db`. */
  readonly url?: string
  /** The maximum number of PostgreSQL connections. Defaults to 10. */
  readonly poolSize?: number
  /** How long to wait for PostgreSQL to answer a query. By default there is no limit. */
  readonly queryTimeoutMs?: number
}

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
  const { plugins, log } = options
  const target = parseDatabaseUrl(options.url || process.env.DATABASE_URL || 'file:data/app.db')
  const { Kysely } = await loadKysely()
  const dialect =
    target.dialect === 'postgres'
      ? await (await import('./postgres.js')).postgresDialect(target.url, options)
      : await (await import('./sqlite.js')).sqliteDialect(target.path)
  return new Kysely<Tables>({ dialect: withCommitHooks(dialect), plugins, log })
}
