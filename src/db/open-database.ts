import type { Kysely, KyselyConfig } from 'kysely'
import { checkOptionNames } from '../common/error.js'
import { watchingCommits } from './after-commit.js'
import { parseDatabaseUrl } from './database-url.js'
import { loadKysely } from './kysely.js'

/** Options of `openDatabase`. */
export interface DatabaseOptions extends Pick<KyselyConfig, 'plugins' | 'log'> {
  /** Defaults to `DATABASE_URL`, and without that to `file:data/app.db`. */
  readonly url?: string
  /** The most connections to PostgreSQL. Defaults to 10. */
  readonly poolSize?: number
  /** How long to wait for PostgreSQL to answer a query. By default there is no limit. */
  readonly queryTimeoutMs?: number
}

/**
 * Kysely on SQLite or PostgreSQL, whichever the URL names. On both, booleans, timestamps, JSON,
 * bytes and big integers come back as the same JavaScript types.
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
  return new Kysely<Tables>({ dialect: watchingCommits(dialect), plugins, log })
}
