import type { Kysely } from 'kysely'
import { checkOptionNames, TenonError } from '../../common/error.js'
import { dialectOf } from '../dialect.js'
import { withSchemaLock } from '../schema-lock.js'
import { checkForeignKeys, withoutForeignKeys } from './foreign-keys.js'
import { erase, type LedgerEntry, readLedger, record } from './ledger.js'
import { type LoadedMigration, loadMigrations, type MigrationSource } from './load.js'
import { runStep } from './run-step.js'

/** Options of `migrate` and `rollback`. */
export interface MigrateOptions {
  /** Defaults to the folder `migrations`. */
  readonly from?: MigrationSource
  /** Gives the names that would run, and runs nothing. */
  readonly dryRun?: boolean
}

/** How one migration stands against the database. */
export interface MigrationStatus {
  readonly name: string
  /** An `edited` migration has changed since it was applied, and a `missing` one has gone. */
  readonly state: 'pending' | 'applied' | 'edited' | 'missing'
  readonly appliedAt?: Date
}

/**
 * Applies the pending migrations, each in a transaction of its own, and gives their names. When
 * instances start together, each migration is applied by one while the others wait.
 */
export async function migrate<Tables>(
  database: Kysely<Tables>,
  options: MigrateOptions = {},
): Promise<string[]> {
  checkOptionNames('migrate()', options, ['from', 'dryRun'])
  const [db, migrations] = await prepare(database, options)
  if (options.dryRun) return pendingOf(migrations, await readLedger(db)).map(({ name }) => name)

  const applied: string[] = []
  for (;;) {
    const name = await inTurn(db, (trx) => applyNext(trx, migrations))
    if (name === undefined) return applied
    applied.push(name)
  }
}

/** Undoes the last `steps` migrations, 1 by default: all of them or none. It gives their names. */
export async function rollback<Tables>(
  database: Kysely<Tables>,
  options: MigrateOptions & { readonly steps?: number } = {},
): Promise<string[]> {
  checkOptionNames('rollback()', options, ['from', 'dryRun', 'steps'])
  const { steps = 1 } = options
  if (!Number.isInteger(steps) || steps < 1) {
    throw new TenonError('INVALID_OPTION', 'Give "steps" as a whole number, 1 or more.')
  }
  const [db, migrations] = await prepare(database, options)
  return inTurn(db, async (trx) => {
    const names = (await readLedger(trx))
      .map(({ name }) => name)
      .slice(-steps)
      .reverse()
    const doomed = names.map((name) => reversible(name, migrations))
    for (const migration of options.dryRun ? [] : doomed) {
      await change(`Undoing ${migration.name}`, trx, () => migration.down?.(trx))
      await erase(trx, migration.name)
    }
    return names
  })
}

/** The applied migrations in the order they ran, and then the pending ones. */
export async function migrationStatus<Tables>(
  database: Kysely<Tables>,
  options: Pick<MigrateOptions, 'from'> = {},
): Promise<MigrationStatus[]> {
  checkOptionNames('migrationStatus()', options, ['from'])
  const [db, migrations] = await prepare(database, options)
  return compare(migrations, await readLedger(db))
}

type Migrations = readonly LoadedMigration[]

async function prepare<Tables>(
  db: Kysely<Tables>,
  { from = 'migrations' }: MigrateOptions,
): Promise<[Kysely<unknown>, Migrations]> {
  return [db as Kysely<unknown>, await loadMigrations(from, dialectOf(db))]
}

function inTurn<T>(db: Kysely<unknown>, work: (trx: Kysely<unknown>) => Promise<T>): Promise<T> {
  return withoutForeignKeys(db, (own) => withSchemaLock(own, 'migrations', work))
}

function change(what: string, trx: Kysely<unknown>, work: () => unknown): Promise<void> {
  return runStep(what, async () => {
    await work()
    await checkForeignKeys(trx)
  })
}

async function applyNext(trx: Kysely<unknown>, all: Migrations): Promise<string | undefined> {
  const ledger = await readLedger(trx)
  const [next] = pendingOf(all, ledger)
  if (!next) return undefined
  const { name, checksum = null } = next
  await change(`Migration ${name}`, trx, () => next.up(trx))
  await record(trx, { name, checksum, position: (ledger.at(-1)?.position ?? 0) + 1 })
  return name
}

function compare(migrations: Migrations, ledger: readonly LedgerEntry[]): MigrationStatus[] {
  const unapplied = new Map(migrations.map((migration) => [migration.name, migration]))
  const applied = ledger.map(({ name, checksum, applied }): MigrationStatus => {
    const current = unapplied.get(name)
    unapplied.delete(name)
    const edited = checksum && current?.checksum && checksum !== current.checksum
    const state = current ? (edited ? 'edited' : 'applied') : 'missing'
    return { name, state, appliedAt: new Date(applied) }
  })
  return [
    ...applied,
    ...Array.from(unapplied.keys(), (name) => ({ name, state: 'pending' as const })),
  ]
}

/** A missing migration is no fault: during a deployment, an older instance sees a newer schema. */
function pendingOf(migrations: Migrations, ledger: readonly LedgerEntry[]): Migrations {
  const edited = compare(migrations, ledger).find(({ state }) => state === 'edited')
  const isDue = ({ name, isBlank }: LoadedMigration): boolean =>
    !isBlank && !ledger.some((entry) => entry.name === name)
  if (!edited) return migrations.filter(isDue)
  throw new TenonError(
    'MIGRATION_EDITED',
    `Migration ${edited.name} has changed since it was applied. Restore it and make the change in a new one, or roll it back first.`,
  )
}

function reversible(name: string, migrations: Migrations): LoadedMigration {
  const migration = migrations.find((one) => one.name === name)
  if (migration?.down) return migration
  const remedy = migration
    ? 'has no way down. Add a "-- migrate:down" section, or export a down function'
    : 'is no longer among the migrations. Restore its file'
  throw new TenonError('NO_WAY_DOWN', `Nothing was undone: migration ${name} ${remedy}.`)
}
