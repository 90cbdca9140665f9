import { existsSync, lstatSync, readdirSync, realpathSync, rmdirSync, rmSync } from 'node:fs'
import { dirname } from 'node:path'
import { TenonError } from '../../common/error.js'
import { type WriteOptions, type Written, writeFiles } from '../output/write-files.js'
import { filesIn, ledgerFile, pathsOf, type RecordedFile, stateOf } from './ledger.js'
import type { Plan } from './plan.js'

export interface Generated {
  readonly written: readonly Written[]
  /** Files that are no longer generated. */
  readonly removed: readonly string[]
  /** The outputs, as `module/output`, that had nothing to do. */
  readonly skipped: readonly string[]
}

/** The recorded files that are still on disk but are no longer generated. */
export function staleFiles({ before, after }: Plan): [path: string, record: RecordedFile][] {
  const kept = new Set([...after.values()].flatMap(pathsOf).map(fileAt))
  return [...filesIn(before)].filter(
    ([path, record]) => !kept.has(fileAt(path)) && stateOf(path, record) !== 'missing',
  )
}

/** One file may have two paths: through a link, or in another case on Windows and macOS. */
const fileAt = (path: string): string => (existsSync(path) ? realpathSync.native(path) : path)

/** Writes a plan's files and the ledger, all or none, and then removes stale files. */
export function applyPlan(plan: Plan, options: WriteOptions): Generated {
  const stale = staleFiles(plan)
  const edited = stale.filter(([path, record]) => stateOf(path, record) === 'edited')
  if (edited.length > 0 && !options.force) {
    const lines = edited.map(([path]) => `${path} is no longer generated, but was edited.`)
    const remedy = 'Nothing was written. Move it away, or pass --force to delete it.'
    throw new TenonError('FILE_EDITED', [...lines, remedy].join('\n'))
  }
  const hasRecords = plan.before.size + plan.after.size > 0
  const written = writeFiles(hasRecords ? [...plan.files, ledgerFile(plan.after)] : [], options)
  const removed = stale.map(([path]) => path)
  if (!options.dryRun) removed.forEach(remove)
  return { written, removed, skipped: plan.skipped }
}

/** Removes a file, and any folders that become empty. */
function remove(path: string): void {
  rmSync(path)
  for (let folder = dirname(path); isEmptyFolder(folder); folder = dirname(folder))
    rmdirSync(folder)
}

const isEmptyFolder = (path: string): boolean =>
  lstatSync(path).isDirectory() && readdirSync(path).length === 0
